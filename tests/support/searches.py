"""Runs a built-in search by its name."""

from dataclasses import replace

from optplace.algorithms.search import ALGORITHMS, search


def search_named(name, space, evaluate, settings=None, **options):
    algorithm = replace(ALGORITHMS[name].suited_to(space), **settings or {})
    return search(algorithm, space, evaluate, **options)
