"""The recipe for a new kind of device: a record, a model and an entry in each of two tables."""

from dataclasses import replace
from typing import ClassVar

import pytest

import optplace
from edits import changed
from optplace.cases.devices import DEVICES, Compensator
from optplace.cases.record import record
from optplace.formulations.devices import DEVICE_MODELS
from optplace.formulations.devices.base import ShuntDevice
from optplace.formulations.physics.branch import Power


@record
class Condenser(Compensator):
    kind, noun, place = "condenser", "condenser", "bus"
    columns = (("supply_pu", "Supply (pu)", "z.4f"),)
    ratings: ClassVar = {"current": ("supply_max_pu",)}

    supply_pu: float = 0.0
    supply_max_pu: float = 0.2
    size_mvar: float | None = None
    lag_s: float = 0.02


class CondenserModel(ShuntDevice):
    record = Condenser
    inputs = ("supply",)

    def draw(self, vm, supply):
        return Power(0 * vm, 0 * vm - supply)


@pytest.fixture(autouse=True)
def _declared(monkeypatch):
    optplace.flow("pjm5").to_dict()  # whatever is built once is built without the new kind
    monkeypatch.setitem(DEVICES, "condenser", Condenser)
    monkeypatch.setitem(DEVICE_MODELS, "condenser", CondenserModel())


@pytest.mark.slow
def test_it_is_placed_saved_and_read_back(tmp_path):
    result = optplace.place("ieee14", device="condenser", objective="losses", out=tmp_path)
    case = optplace.load(tmp_path / "case.toml")
    (device,) = case.devices
    assert result.best.value < result.to_dict()["baseline"] - 0.01
    row = int(device.site) - 1
    plain = changed(case, "buses", row, load_mvar=case.buses[row].load_mvar - 100 * device.setting)
    for each in (case, replace(plain, devices=())):
        assert optplace.flow(each).losses_mw == pytest.approx(result.best.value, abs=1e-5)


def test_its_input_is_ranked_like_a_statcoms():
    ours, statcom = (
        optplace.rank("two-area", index="controllability", device=kind).to_dict()["ranking"]
        for kind in ("condenser", "statcom")
    )
    assert ours[0]["name"].startswith("supply@")
    assert ours[0]["value"] == pytest.approx(statcom[0]["value"], rel=0.06)  # apart by |V|
