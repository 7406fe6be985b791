"""One study of each kind that has a report, and a report's parts."""

import html
import re
import shutil
from contextlib import chdir
from functools import cache
from pathlib import Path

import optplace
from optplace._report.page import report_files

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
GRID, MODELS, HOURS = "my grid's $1.raw", "models/summer & peak.dyr", "-three hours.csv"
_FEW = {"workers": 1, "runs": 2}
# The options are in Python's forms, which a command line must spell in its own.
KINDS = {
    "flow": ("flow", "ieee30", {"q_limits": False}),
    "outages": ("flow", "pjm5", {"outage": "all", "emergency": 1.2}),
    "rows": ("flow", GRID, {"profile": HOURS}),
    "opf": ("opf", "pjm5", {"at": ["b2b@1-2", "tcsc@4-5", "svc@3"], "compensation": (-0.5, 0.1)}),
    "secure": ("opf", "pjm5", {"secure": True, "outage": ["1-2", "4-5"], "at": "1-5"}),
    "year": (
        "opf",
        "pjm5",
        {"profile": HOURS, "at": "1-5", "objective": "total-cost", "price": (0, -0.1, 150)},
    ),
    "upfc": ("place", "pjm5", {"budget": 2, "scale": {1: 3, 0.9: 1}, "series_max": 0.05}),
    "hvdc": ("place", "pjm5", {"device": "hvdc", "budget": 2, "objective": "cost+10*losses"}),
    "damping": ("place", "wscc9", {"device": "pss", "budget": 20, "band": (0.2, 3), "seed": 3}),
    "front": ("place", "pjm5", {"objective": ["cost", "losses"], "candidates": ["1-5"]}),
    "rank": ("rank", "wscc9", {"index": "residue", "device": "pss"}),
    "modes": ("modes", GRID, {"loads": ("current", "impedance")}),
    "tune": ("tune", GRID, {"dyr": MODELS, "pss": [1, 2], "budget": 20, "rules": "none"}),
    "simulate": ("simulate", GRID, {"dyr": MODELS, "step": {"load@12": -5.0}, "until": 2}),
    "critical": ("simulate", "smib", {"fault": 1, "critical": True, "until": 2.5}),
    "compare place": (
        "compare place",
        "pjm5",
        {"budget": 2, "setting": {"ga.tournament": 3}} | _FEW,
    ),
    "compare tune": ("compare tune", "wscc9", {"pss": 2, "budget": 30} | _FEW),
    "bifurcate": ("bifurcate", "two-bus", {}),
    "infeed": ("infeed", None, {"escr": [1.5, 2], "tie": "1-2=0.6", "step": "1=0.0005"}),
}


def write_inputs(folder):
    """The files that the studies read."""
    (folder / "models").mkdir(exist_ok=True)
    shutil.copy(EXAMPLES / "valley.raw", folder / GRID)
    shutil.copy(EXAMPLES / "valley.dyr", (folder / GRID).with_suffix(".dyr"))
    lines = (EXAMPLES / "valley.dyr").read_text().split("/")
    (folder / MODELS).write_text("/".join(line for line in lines if "TGOV1" not in line))
    (folder / HOURS).write_text("time,hours,load\nnight,4000,0.8\nday,3000,0.9\npeak,1760,1\n")
    return folder


@cache
def studied(kind, base):
    """A kind's result, and the folder within `base` in which it was run."""
    (folder := base / "report-inputs").mkdir(exist_ok=True)
    command, case, options = KINDS[kind]
    function, *compared = command.split()
    with chdir(write_inputs(folder)):
        return getattr(optplace, function)(*compared, *filter(None, [case]), **options), folder


def page_of(result, *, figures=False):
    """report.html. Drawing takes most of its time."""
    report = result._full_report()
    return report_files(report if figures else report._replace(charts=[]))["report.html"]


def text_of(markup):
    """What a reader sees of it, with a space between cells."""
    spaced = re.sub(r"</t[dh]>", " ", re.sub(r"(?s)<style>.*?</style>", "", markup))
    return html.unescape(re.sub(r"<[^>]*>", "", spaced)).replace("\xa0", " ")


def facts_of(page):
    """What was studied, by heading."""
    return {name: text_of(text) for name, text in re.findall("<dt>(.*?)</dt><dd>(.*?)</dd>", page)}


def command_of(page):
    """The command that is said to repeat the study."""
    return text_of(re.search("<pre>(.*?)</pre>", page)[1])
