"""Which settings each search has, and the values that they may take."""

from dataclasses import asdict
from math import inf
from typing import Any, NamedTuple

from optplace.algorithms.ga import genes as ga_genes
from optplace.algorithms.ga import sites as ga
from optplace.algorithms.gene_pool import usual_population
from optplace.algorithms.problem import Space
from optplace.algorithms.pso import genes as pso_genes
from optplace.algorithms.pso import sites as pso


class Range(NamedTuple):
    """The numbers from `least` to `most`."""

    least: float
    most: float = inf
    whole: bool = False


_SHARE = Range(0, 1)
RANGES = {
    "population": Range(2, 100_000, whole=True),
    "elite": Range(0, 100_000, whole=True),
    "tournament": Range(1, 1000, whole=True),
    "crossover_rate": _SHARE,
    "mutations": Range(0),
    "line_rate": _SHARE,
    "line_reach": Range(0, 10),
    "blend_reach": Range(0, 10),
    "gene_mutations": Range(0),
    "mutation_index": Range(0, 1000),
    "site_mutation_rate": _SHARE,
    "crowd": _SHARE,
    "first_neighbours": Range(1, 1000, whole=True),
    "first_inertia": Range(0, 2),
    "last_inertia": Range(0, 2),
    "cognitive": Range(0, 10),
    "social": Range(0, 10),
    "speed_limit": _SHARE,
    "follow_rate": _SHARE,
    "explore_rate": _SHARE,
}

# For sites alone, and for sites with genes.
_DEFAULTS: dict[str, tuple[Any, Any]] = {
    "ga": (ga.Settings(), ga_genes.GaSettings()),
    "pso": (pso.Settings(), pso_genes.PsoSettings()),
    "pso-ring": (pso.Settings(), pso_genes.PsoSettings()),
}


def default_settings(algorithm: str, space: Space) -> dict[str, Any]:
    """The settings that this search takes on this space, with their defaults."""
    if algorithm not in _DEFAULTS:
        return {}
    settings = asdict(_DEFAULTS[algorithm][bool(space.genes)])
    settings["population"] = settings["population"] or usual_population(space)
    if algorithm == "pso-ring":
        del settings["neighbourhood"]
    return settings


def neighbourhoods(space: Space) -> tuple[str, ...]:
    """Those that a swarm can have on this space."""
    return ("global", "ring", "widening") if space.genes else ("global", "ring")
