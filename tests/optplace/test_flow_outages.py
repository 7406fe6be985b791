"""Outages that are solved from the intact grid's factors, beside power flows of their own."""

import pickle
import random
from dataclasses import replace

import networkx
import pytest

import optplace
from optplace._studies.flow import solver
from optplace.cases import Svc, Tcsc, Upfc
from optplace.cases.topology import bridges
from optplace.formulations.flow.outages import Outages


def leaves(keys, path=()):
    if not isinstance(keys, dict | list):
        return {} if path[-1] == "iterations" else {path: keys}
    items = keys.items() if isinstance(keys, dict) else enumerate(keys)
    return {at: leaf for key, each in items for at, leaf in leaves(each, (*path, key)).items()}


def with_devices():
    case = optplace.load("ieee14")
    devices = [Upfc(site="4-5", p_mw=-50), Svc(site="14", voltage=1.04), Tcsc(site="2-3")]
    branches = [replace(b, from_b=0.01, to_g=0.002, rating_mva=90) for b in case.branches]
    buses = [replace(bus, current_load_mw=1.0) for bus in case.buses]
    return replace(case, devices=devices, branches=branches, buses=buses)


@pytest.mark.parametrize(
    ("case", "options"),
    [
        (with_devices, {"outage": ["all", "7-8", "2"], "emergency": 1.2}),
        (lambda: "ieee14-vsc", {"outage": "all", "scale": [1, 1.3]}),
        (lambda: "ieee118", {"outage": ["8-5", "38-65", "26-30", "89-90:2", "100-103", "1-2"]}),
    ],
)
def test_the_answer_is_that_of_separate_power_flows(case, options, monkeypatch):
    monkeypatch.setattr(solver, "_FEWEST_BUSES", 10**6)
    expected = optplace.flow(case(), **options)
    monkeypatch.setattr(solver, "_FEWEST_BUSES", 0)
    points, point = [], Outages.point
    monkeypatch.setattr(Outages, "point", lambda *at: points.append(point(*at)) or points[-1])
    found = optplace.flow(case(), **options)
    assert sum(each is not None for each in points) > len(points) / 2
    assert leaves(found.to_dict()) == pytest.approx(leaves(expected.to_dict()), abs=1e-5)


def test_neither_the_order_nor_pickling_changes_a_digit():
    names = ["8-5", "26-30", "1-2"]
    result = optplace.flow("ieee118", outage=names)
    backwards = optplace.flow("ieee118", outage=names[::-1]).to_dict()["scenarios"]
    assert result.to_dict()["scenarios"][1:] == backwards[:0:-1]
    assert pickle.loads(pickle.dumps(result)) == result


def test_bridges_are_those_of_networkx():
    rng = random.Random(1)
    for _ in range(100):
        edges = [tuple(rng.sample(range(12), 2)) for _ in range(rng.randrange(1, 18))]
        expected = networkx.bridges(networkx.MultiGraph(edges))
        assert {frozenset(edges[i]) for i in bridges(edges)} == set(map(frozenset, expected))
