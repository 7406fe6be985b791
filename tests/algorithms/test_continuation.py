import casadi
import numpy as np
import pytest

from optplace.algorithms import Equations, trace


def two_bus(gain=2.5, offset=1.0):
    """The three equations of Amjady and Ansari's machine and load."""
    flux, efd, voltage, p = (casadi.SX.sym(name) for name in ("flux", "efd", "voltage", "p"))
    q = p / 2
    terminal = casadi.sqrt((0.1 * p) ** 2 + (0.1 * q + voltage**2) ** 2) / voltage
    rates = casadi.vertcat(
        (efd - 1.3 / 0.3 * flux + (voltage**2 + 0.3 * q) / (0.3 * flux)) / 5,
        (offset - efd - gain * (terminal - 1)) / 1.5,
    )
    balance = flux**2 * voltage**2 - (0.3 * p) ** 2 - (0.3 * q + voltage**2) ** 2
    x = casadi.vertcat(flux, efd)
    return Equations(x=x, y=voltage, parameter=p, f=rates, g=balance, floor=voltage - 0.3)


def test_the_three_points_of_the_paper():
    curve = trace(two_bus(), [0.9, 1.3], [0.8], 0.5)
    points = curve.bifurcations
    assert [point.kind for point in points] == ["hopf", "saddle-node", "singularity-induced"]
    assert [p.parameter for p in points] == pytest.approx([0.681977, 0.686778, 0.648491], abs=1e-6)
    voltages = [point.equilibrium.y[0] for point in points]
    assert voltages == pytest.approx([0.631353, 0.589949, 0.466380], abs=1e-6)
    assert points[0].root == pytest.approx(0.38339j, abs=1e-5)
    assert (curve.stop, curve.points[-1].y[0]) == ("floor", pytest.approx(0.3))


def test_the_papers_reduced_and_unreduced_roots():
    point = trace(two_bus(), [0.9, 1.3], [0.8], 0.5).at(0.68)
    assert sorted(point.roots, key=np.imag)[1] == pytest.approx(-0.0276 + 0.4075j, abs=1e-4)
    expected = [-0.0899 + 0.3205j, -0.0899 - 0.3205j, -5.404]
    assert point.unreduced_roots(0.1) == pytest.approx(expected, abs=1e-3)


def test_the_hopf_point_of_the_brusselator():
    x, b = casadi.SX.sym("x", 2), casadi.SX.sym("b")
    rates = casadi.vertcat(2 - (b + 1) * x[0] + x[0] ** 2 * x[1], b * x[0] - x[0] ** 2 * x[1])
    curve = trace(Equations(x=x, parameter=b, f=rates), [2, 0.5], [], 1.0, within=(0, 8))
    (hopf,) = curve.events
    assert (hopf.parameter, hopf.root, curve.stop) == (pytest.approx(5), pytest.approx(2j), "range")


@pytest.mark.parametrize("slope", [0.3, -0.3, -4.0])
def test_a_corner_is_rounded_even_where_it_turns_the_curve_back(slope):
    x, p = casadi.SX.sym("x"), casadi.SX.sym("p")
    rate = p - casadi.fmin(x, 1 + slope * (x - 1))
    equations = Equations(x=x, parameter=p, f=rate, margins={"stop": 1 - x}, floor=1.5 - x)
    curve = trace(equations, [0], [], 0)
    assert (curve.stop, curve.points[-1].parameter) == ("floor", pytest.approx(1 + slope / 2))
    assert [e.parameter for e in curve.events if e.name] == pytest.approx([1], abs=1e-4)
    assert [event.kind for event in curve.bifurcations] == ["saddle-node"] * (slope < 0)


def test_a_curve_that_ends_is_returned_as_far_as_it_goes():
    x, p = casadi.SX.sym("x"), casadi.SX.sym("p")
    curve = trace(Equations(x=x, parameter=p, f=(1 - p) ** 1.5 - x), [1], [], 0)
    assert (curve.stop, curve.points[-1].parameter) == ("stuck", pytest.approx(1, abs=1e-3))


@pytest.mark.parametrize(
    ("x", "y", "step", "message"),
    [
        ([0.9], [1.3, 0.8], 0.02, "x: expected a guess of size 2; got 1"),
        ([0.9, 1.3], [], 0.02, "y: expected a guess of size 1"),
        ([0.9, 1.3], [0.8], 0, "step: expected a positive"),
    ],
)
def test_a_bad_start_is_named(x, y, step, message):
    with pytest.raises(ValueError, match=message):
        trace(two_bus(), x, y, 0.5, step=step)
