"""Each registered model, with ordinary figures, on a machine against an infinite bus."""

from dataclasses import fields

import casadi
import numpy as np

from optplace.cases import Branch, Bus, Case, Generator
from optplace.cases.dynamics import Model
from optplace.formulations.dynamics import binding
from optplace.formulations.dynamics.inverters import INVERTERS
from optplace.formulations.dynamics.system import System

AT_REST = 1e-8  # the largest residual
MODELS = {name: kind for name, kind in binding.MODELS.items() if name not in INVERTERS}

ROUND = "8 .03 .4 .05 6.5 1 1.8 1.7 .3 .55 .25 .2 .05 .3"
SALIENT = "5 .05 .2 5 1 1 .75 .4 .25 .1 .11 .62"
COMMUTATOR = ".02 40 .05 1 5 9 -9 1 .6 .06 1 0 2 .05 3 .3"
FIGURES = {
    "classical": "4 1 .3 .003",
    "one-axis": "4 1 1.8 1.7 .3 8 .003",
    "two-axis": "4 1 1.8 1.7 .3 8 .003 .55 .4",
    "GENCLS": "4 1",
    "GENROU": ROUND,
    "GENROE": ROUND,
    "GENSAL": SALIENT,
    "GENSAE": SALIENT,
    "static": "50 .05 -6 6",
    "ieee-type-1": "20 .2 1 .314 .063 .35 .0039 1.555 -9 9",
    "SEXS": ".4 5 20 .1 -6 6",
    "EXST1": ".01 5 -5 1 10 200 .02 7 -7 .05 .02 1",
    "ESST1A": "1 1 .01 5 -5 1 10 1 2 200 .02 9 -9 7 -7 .05 .02 1 4 4",
    "ESST3A": ".02 .3 -.2 8 1 5 200 .02 99 -99 1 3.7 .4 6.5 .1 .01 6 3 .4 99 0",
    "IEEET1": ".02 40 .05 9 -9 1 .6 .06 1 0 2 .05 3 .3",
    "IEEEX1": COMMUTATOR,
    "EXDC2": COMMUTATOR,
    "ESDC1A": COMMUTATOR,
    "ESDC2A": COMMUTATOR,
    "ESAC1A": ".01 2 1 200 .05 15 -15 .8 .03 1 .2 .38 1 3.1 .03 4.2 .1 9 -9",
    "SCRX": ".1 10 100 .05 -5 6 0 10",
    "ESST4B": ".02 3 3 1 -.87 .01 1 .2 1 -.87 .1 6.7 .1 8.4 .1 .02 5",
    "EXPIC1": ".02 3.5 1 1 -.87 .01 .2 .1 1 -.87 .02 1 .1 7 0 1 .2 2 .05 3 .3 6 .2 .08",
    "IEEET2": ".02 200 .02 9 -9 1 .55 .06 .3 .6 2 .05 3 .3",
    "EXAC1": ".01 2 1 200 .05 15 -15 .8 .03 1 .2 .38 1 3.1 .03 4.2 .1",
    "EXAC2": ".01 2 1 400 .02 20 -20 2 25 -25 .8 4 .5 .03 1 .2 .38 1 10 3.1 .03 4.2 .1",
    "ESAC6A": ".02 500 18 3 .15 .9 20 -20 9 -9 1 1 .5 75 .08 .02 .17 .4 1 3.1 .03 4.2 .1",
    "DC4B": "0 0 .02 20 10 5 .03 9 -9 1 .05 1 .6 .02 1 0 2 .05 3 .3",
    "TGOV1": ".05 .5 1.2 0 2 7 .3",
    "IEEEG1": "0 0 20 .2 .1 .25 .1 -.2 1.2 0 .3 .2 0 6 .3 0 .5 .25 0 .4 .15 0",
    "HYGOV": ".05 .4 5 .06 .3 .15 1.2 0 1.3 1.1 .5 .08",
    "GAST": ".05 .4 .1 3 1.1 2 1.2 0 .2",
    "GGOV1": "1 0 .04 1 .05 -.05 10 2 1 .8 1 .15 .5 1.5 .2 .3 .1 .1 3 2 .67 1.1 0 .1 -.1 0 .1 10 .1"
    " 0 0 4 5 99 -99",
    "IEESGO": ".1 .2 .3 .25 7 .4 20 .7 .43 1.2 0",
    "CSVGN1": "20 .02 .1 .15 .3 .01 0 1 0 60",
    "IEEEST": "1 0 .06 .002 .03 .001 .01 .0005 .2 .05 .3 .04 9 10 5 .1 -.1 1.2 .8",
    "PSS2A": "1 0 3 0 5 1 2 3 .02 4 5 2 .15 .9 .5 .1 10 .2 .04 .3 .03 .1 -.1",
    "PSS2B": "1 0 3 0 5 1 2 3 .02 4 5 2 .15 .9 .5 .1 10 .2 .04 .3 .03 .1 .06 .1 -.1 2 -2 .1 -.1",
    "STAB1": "6 1.5 4 .05 3 .04 .2",
    "ST2CUT": "1 0 3 0 5 -.2 .03 .04 9 10 .2 .05 .3 .04 .1 .06 .1 -.1 .1 -.1",
}
NEEDS = {
    "machine": [],
    "compensator": [],
    "exciter": ["GENROU"],
    "governor": ["GENROU"],
    "stabiliser": ["GENROU", "SEXS"],
}


def figures(name):
    names = [field.name for field in fields(MODELS[name])]
    return dict(zip(names, map(float, FIGURES[name].split()), strict=True))


def system(name, *, bases=(100,), frequency_hz=60, **changes):
    """Machines with this model on bus 1, which share 80 MW, against an infinite bus."""
    own = {other: figures(other) for other in NEEDS[MODELS[name].role]}
    own[name] = figures(name) | changes
    sites = ["1"] if len(bases) == 1 else ["1:1", "1:2"]
    p_mw = 0 if MODELS[name].role == "compensator" else 80
    machines = [
        Generator(bus=1, p_mw=p_mw * base / sum(bases), base_mva=base, source_r=0.003, source_x=0.3)
        for base in bases
    ]
    case = Case(
        name="pair",
        frequency_hz=frequency_hz,
        buses=[Bus(number=1, kind="pv", load_mw=20, load_mvar=15), Bus(number=2, kind="slack")],
        generators=[*machines, Generator(bus=2, source_x=0.01)],
        branches=[Branch(from_bus=1, to_bus=2, r=0.01, x=0.3)],
        models=[Model(name="GENCLS", site="2", values=(0, 0))]
        + [Model(name=n, site=site, parameters=p) for site in sites for n, p in own.items()],
    )
    return System(case)


def at_start(dae):
    """The residuals, and their Jacobian by the states and then the other unknowns."""
    unknowns, sides = casadi.vertcat(dae.x.symbols, dae.y.symbols), casadi.vertcat(dae.f, dae.g)
    both = casadi.Function(
        "both", [unknowns, dae.p.symbols], [sides, casadi.jacobian(sides, unknowns)]
    )
    return [part.full() for part in both(np.r_[dae.x.start, dae.y.start], dae.p.start)]


def roots_at_rest(built):
    dae = built.finish()
    residuals, j = at_start(dae)
    assert np.abs(residuals).max() < AT_REST
    n = len(dae.x.names)
    roots = np.linalg.eigvals(j[:n, :n] - j[:n, n:] @ np.linalg.solve(j[n:, n:], j[n:, :n]))
    if len(built.units) == 2:  # two integral regulators on one bus do leave their shares free
        assert np.abs(roots).min() > 1e-4, "a dead integrator"
    return roots


def distance(some, others):
    """From the worst matched of some roots to the others."""
    return np.abs(some[:, None] - others).min(axis=1).max()
