"""Small RAW files of version 33, section by section."""

SECTIONS = ["bus", "load", "shunt", "generator", "branch", "transformer", "area", "dc", "vsc"]
SECTIONS += [
    "table",
    "mtdc",
    "multi",
    "zone",
    "transfer",
    "owner",
    "facts",
    "switched",
    "gne",
    "induction",
]
BASE = {
    "bus": "1,'O'HARE, A/B',230,3\n2,'B',115,1",
    "load": "2,'1',1,,,50,20",
    "generator": "1,'G1',50,0,,,1.02,0,250,0.002,0.21",
    "branch": "1,-2,'A ',0.01,0.1,0,120",
}


def text(**sections):
    rows = ((BASE | sections).get(name, "") for name in SECTIONS)
    return "0, 100.0, 33, 0, 1, 50.0 / note\nTitle\n\n" + "\n0 / end\n".join(rows) + "\n0\nQ\n"
