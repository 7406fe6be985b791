"""Checks that two installations of optplace give the same answers, as a refactoring must.

python benchmarks/same_answers.py OTHER/bin/python [--cache FILE] [--only TEXT]
"""

import argparse
import io
import json
import os
import subprocess
import sys
import tempfile
from math import inf
from pathlib import Path

TOLERANCE = 1e-9  # absolute under one, relative above
TIMINGS = {"seconds", "median_seconds"}

STEADY = {
    "upfc": '[[upfc]]\nsite = "2-4"\nseries_pu = 0.04\nseries_deg = 70\nshunt_pu = 0.1',
    "set-points": '[[upfc]]\nsite = "4-5"\np_mw = -50\nq_mvar = 5\nvoltage = 0.98',
    "tcsc": '[[tcsc]]\nsite = "1-5"\ncompensation = -0.3',
    "svc": '[[svc]]\nsite = "14"\nsusceptance_pu = 0.15',
    "b2b": '[[b2b]]\nsite = "2-4"\np_mw = 40\nq_mvar = 3',
    "hvdc": '[[hvdc]]\nsite = "1-4"\np_mw = 30\nrating_mva = 80\nloss_percent = [0.3, 0.3, 0.4]',
}
DYNAMIC = {
    "upfc": '[[upfc]]\nsite = "9-6"\nseries_pu = 0.02\nseries_deg = 60\nshunt_pu = 0.05',
    "set-points": '[[upfc]]\nsite = "9-6"\np_mw = 65\nq_mvar = -10\nregulators = {}',
    "converters": '[[upfc]]\nsite = "9-6"\nseries_pu = 0.02\nconverters = { vdc_regulator = {} }',
    "tcsc": '[[tcsc]]\nsite = "7-5"\ncompensation = -0.3',
    "svc": '[[svc]]\nsite = "5"\nsusceptance_pu = 0.15',
    "b2b": '[[b2b]]\nsite = "9-6"\np_mw = 55',
    "hvdc": '[[hvdc]]\nsite = "7-4"\np_mw = 20',
}
CASES = {
    f"{network}-{name}.toml": f'format = 1\nnetwork = "{network}"\n{device}\n'
    for network, devices in (("ieee14", STEADY), ("wscc9", DYNAMIC))
    for name, device in devices.items()
}
SEARCHES = [
    "place ieee14",
    "place pjm5 --count 2 --objective loadability",
    "place pjm5 --device tcsc --algorithm exhaustive --scale 0.9,1",
    "place ieee14 --device svc --objective losses --fixed-dispatch",
    "place pjm5 --objective total-cost --budget 4",
    "place pjm5 --device hvdc --budget 4",
    "place pjm5 --device b2b --budget 4",
    "place pjm5 --count 2 --algorithm ga --budget 12 --population 4 --setting elite=1 --seed 1",
    "place pjm5 --count 2 --algorithm pso --budget 12 --population 4 --seed 2",
    "place wscc9 --device pss --budget 80",
    "place wscc9 --device tcsc --objective damping --algorithm ga --budget 90",
    "place wscc9 --device svc --objective damping --algorithm pso --budget 90",
    "tune wscc9 --pss 2,3 --scale 0.9,1 --budget 120",
    "tune wscc9 --upfc 9-6 --algorithm pso-ring --budget 70",
    "compare place pjm5 --algorithms ga,pso,pso-ring,guided,random --runs 2 --budget 5",
    "compare tune wscc9 --pss 2 --algorithms ga,pso,hybrid,random --runs 2 --budget 50",
]
COMMANDS = [
    "flow ieee30",
    "flow ieee14 --scale 0.8,1 --outage 2-4",
    *(f"flow ieee14-{name}.toml" for name in STEADY),
    "opf ieee30 --at 3-1",
    "opf ieee14 --objective loadability --device svc --at 14",
    "opf ieee14 --objective losses --device tcsc --at 1-5 --fixed-power",
    "opf pjm5 --objective congestion --device hvdc --at 5-2",
    "opf pjm5 --device b2b --at 4-5 --scale 0.9,1",
    "opf pjm5 --objective total-cost --device tcsc --at 1-5",
    "opf ieee14-upfc.toml --outage 4-5",
    *(f"rank ieee14 --device {kind}" for kind in ("upfc", "tcsc", "svc")),
    *(f"rank wscc9 --index residue --device {kind}" for kind in ("upfc", "tcsc", "svc", "pss")),
    "modes two-area --band 0.2:2",
    *(f"modes wscc9-{name}.toml" for name in DYNAMIC),
    "simulate wscc9-upfc.toml --fault 5 --until 2",
    "simulate wscc9-svc.toml --step vref@2=-0.02 --until 2",
    "bifurcate two-bus",
    "bifurcate ieee14-tcsc.toml",
    "infeed --escr 1,2 --rating 1,0.5 --tie 1-2=0.6",
    *(f"{search} --workers 1" for search in SEARCHES),
]


def answer_here(commands):
    """Each command's exit status and JSON, from the optplace of this interpreter."""
    from optplace._cli.run import run

    answers = {}
    for command in commands:
        out = io.StringIO()
        status = run([*command.split(), "--json"], out)
        answers[command] = {"status": status, "json": json.loads(out.getvalue())}
    return answers


def answer_with(python, commands):
    """The same from one process of another interpreter, in a folder with the case files."""
    if not commands:
        return {}
    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryDirectory() as folder:
        for name, text in CASES.items():
            Path(folder, name).write_text(text, encoding="utf-8")
        words = [Path(python).absolute(), __file__, "--answer", *commands]
        subprocess.run(words, cwd=folder, env=one_thread, check=True)
        return json.loads(Path(folder, "answers.json").read_text(encoding="utf-8"))


def gaps(old, new, path=""):
    """Each difference, with where it is. One that is not between two numbers is infinite."""
    if isinstance(old, dict) and isinstance(new, dict):
        if old.keys() != new.keys():  # in any order: rounding swaps equal participation factors
            yield inf, f"{path}: keys {sorted(old.keys() ^ new.keys())}"
        for key in sorted((old.keys() & new.keys()) - TIMINGS):
            yield from gaps(old[key], new[key], f"{path}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from gaps(*pair, f"{path}[{index}]")
    elif type(old) is not type(new) or old != new:
        numbers = {type(old), type(new)} <= {int, float}
        gap = abs(new - old) / max(abs(old), 1) if numbers else inf
        yield gap, f"{path}: {old!r:.200} became {new!r:.200}"


def main():
    """Print the largest gap of each command. A command that fails is a miss too."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="the interpreter of the installation to compare with")
    parser.add_argument("--cache", type=Path, help="keep that installation's answers in this file")
    parser.add_argument("--only", default="", help="run only the commands that contain this text")
    given = parser.parse_args()
    commands = [command for command in COMMANDS if given.only in command]
    if not commands:
        parser.error(f"no command contains {given.only!r}")

    cached = given.cache and given.cache.exists()
    old = json.loads(given.cache.read_text(encoding="utf-8")) if cached else {}
    added = answer_with(given.python, [command for command in commands if command not in old])
    old |= added
    if added and given.cache:
        given.cache.write_text(json.dumps(old), encoding="utf-8")
    misses = 0
    for command, new in answer_with(sys.executable, commands).items():
        gap, where = max(gaps(old[command], new), default=(0, ""))
        if new["status"]:
            gap, where = inf, new["json"]["error"]
        misses += gap > TOLERANCE
        print(f"{gap:8.1e}  {command}" + (f"\n    MISS {where}" if gap > TOLERANCE else ""))
    print(f"{len(commands) - misses} of {len(commands)} commands give the same answer.")
    return 1 if misses else 0


if __name__ == "__main__":
    if sys.argv[1:2] == ["--answer"]:
        Path("answers.json").write_text(json.dumps(answer_here(sys.argv[2:])), encoding="utf-8")
    else:
        sys.exit(main())
