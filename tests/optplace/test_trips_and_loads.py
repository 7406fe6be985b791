"""A generator's trip, a step of load, and the IEEL load models."""

from dataclasses import replace

import numpy as np
import pytest

import optplace
from optplace.cases import Branch, Bus, Case, Generator, InputError, Model
from ringing import ringing_error

SITES = {"1": 300, "2:1": 100, "2:2": 60}
GRID = Case(
    name="three",
    buses=[
        Bus(number=1, kind="slack"),
        Bus(number=2, kind="pv"),
        Bus(number=3, area=2, load_mw=150, load_mvar=30),
    ],
    generators=[
        Generator(bus=int(site[0]), p_mw=0.4 * base, base_mva=base, source_x=0.2)
        for site, base in SITES.items()
    ],
    branches=[Branch(from_bus=1, to_bus=2, x=0.1), Branch(from_bus=2, to_bus=3, x=0.08)],
    models=[
        Model(name=name, site=site, values=values)
        for site in SITES
        for name, values in {
            "classical": (4, 2, 0.2, 0),
            "TGOV1": (0.05, 0.3, 1, 0, 1, 1, 0),
        }.items()
    ],
)
STIFFNESS = 1 / 0.05 + 2  # by the droop and the damping


def ieel(name, site, n_p=1, n_q=2, by_frequency=0):
    values = (1, 0, 0, 1, 0, 0, by_frequency, 0, n_p, 0, 0, n_q, 0, 0)
    return Model(name=name, site=site, values=values)


def having(*models):
    return replace(GRID, models=(*GRID.models, *models))


def roots(case, **options):
    return np.sort_complex([mode.eigenvalue for mode in optplace.modes(case, **options).modes])


def test_after_a_trip_the_speeds_settle_by_the_droop():
    run = optplace.simulate(GRID, trip="2:2", loads="power", until=40)
    assert list(run.signals) == ["speed@1", "speed@2", "angle@1", "angle@2"]
    assert run.signals["speed@1"][-1] == pytest.approx(-24 / 400 / STIFFNESS, rel=1e-3)
    assert run.stable
    assert "generator 2:2 tripped at 1 s" in str(run)


def test_a_tripped_generator_s_signal_is_warned_of():
    run = optplace.simulate(GRID, trip="2:2", signals="speed@2:2", until=2)
    assert any("speed@2:2 means nothing" in warning for warning in run.warnings)


def test_a_trip_can_clear_a_critical_fault():
    events = {"fault": 1, "trip": "2:2", "until": 3}
    found = optplace.simulate(GRID, critical=True, **events)
    assert "cleared by opening generator 2:2" in str(found)
    assert "speed@2:2" not in found.signals


@pytest.mark.parametrize(
    ("events", "message"),
    [
        ({"trip": list(SITES)}, "no machine would be left"),
        ({"trip": "3"}, "has no generator"),
        ({"trip": "2:5"}, "no generator 5"),
        ({"step": "load@9=5"}, "no bus 9"),
    ],
)
def test_bad_events_are_refused(events, message):
    with pytest.raises(InputError, match=message):
        optplace.simulate(GRID, **events)


@pytest.mark.parametrize(("bus", "mw"), [(3, -23), (2, 23)])
def test_after_a_step_of_load_the_speeds_settle_by_the_droop(bus, mw):
    run = optplace.simulate(GRID, step={f"load@{bus}": mw}, loads="power", until=40)
    assert run.signals["speed@1"][-1] == pytest.approx(-mw / 460 / STIFFNESS, rel=1e-3)


def test_a_step_beyond_the_load_is_warned_of():
    run = optplace.simulate(GRID, step="load@2=-5", until=1.1)
    assert any("then generates" in warning for warning in run.warnings)


def test_a_load_that_follows_the_frequency_helps_the_droop():
    case = having(ieel("IEELAL", "0:*", 0, 0, by_frequency=2))
    run = optplace.simulate(case, trip="2:2", until=40)
    assert run.signals["speed@1"][-1] == pytest.approx(-24 / (400 * STIFFNESS + 300), rel=1e-3)
    assert ringing_error(case, {"torque@1": 1e-4}, ["speed@1", "voltage@3"]) < 0.01


def test_a_load_follows_its_polynomial():
    model = Model(name="IEELBL", site="3", values=(2, 5, 3, 1, 0, 0, 0, 0, 0, 1.3, 2, 2, 0, 0))
    run = optplace.simulate(having(model), trip="2:1", until=2, signals="voltage@3,power@3-2")
    v, p = run.signals.values()
    shape = 2 + 5 * v**1.3 + 3 * v**2
    assert np.ptp(v) > 1e-3
    assert -p == pytest.approx(1.5 * shape / shape[0], rel=1e-5)


def test_a_dyr_record_for_all_loads_is_the_same_as_the_option(tmp_path):
    machines = "".join(f"{s[0]} 'GENCLS' {s[2:] or 1} 4 2 /\n" for s in SITES)
    (plain := tmp_path / "plain.dyr").write_text(machines)
    record = "0 'IEELAL' * 1 0 0 1 0 0 0 0 1 0 0 2 0 0 /\n"
    (loaded := tmp_path / "loaded.dyr").write_text(machines + record)
    expected = roots(GRID, dyr=plain, loads="current,impedance")
    assert roots(GRID, dyr=loaded) == pytest.approx(expected, abs=1e-9)
    assert roots(GRID, dyr=plain) != pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    "models",
    [
        [ieel("IEELBL", "3:*"), ieel("IEELAR", "2:*", 0), ieel("IEELAL", "0:*", 0)],
        [ieel("IEELAL", "0:*", 0), ieel("IEELAR", "2:*"), ieel("IEELAR", "1:*", 0)],
        [ieel("IEELAL", "0:*")],
    ],
)
def test_the_narrowest_record_wins_even_over_the_option(models):
    expected = roots(GRID, loads="current,impedance")
    assert roots(having(*models), loads="power") == pytest.approx(expected, abs=1e-9)
    assert "only for any others" in optplace.modes(having(*models), loads="power").warnings[0]


@pytest.mark.parametrize(
    ("models", "message"),
    [
        ([ieel("IEELZN", "1:*")], "IEELZN .* does not record a load's zone"),
        ([ieel("IEELOW", "1:*")], "IEELOW .* does not record a load's owner"),
        ([ieel("IEELBL", "3:1"), ieel("IEELBL", "3:2", 0)], "differs from IEELBL at 3:1"),
        ([Model(name="IEELAL", site="0", values=(0,) * 14)], "must be positive"),
    ],
)
def test_what_a_case_cannot_hold_is_refused(models, message):
    with pytest.raises(InputError, match=message):
        optplace.modes(having(*models))


def test_what_is_left_out_or_widened_is_named():
    case = having(ieel("IEELZN", "1:*"), ieel("IEELAR", "7:*"), ieel("IEELBL", "3:1"))
    said = " ".join(optplace.modes(case, skip_unknown=True).warnings)
    assert all(text in said for text in ("load's zone", "no such area", "load's identifier"))
