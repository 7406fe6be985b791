"""The quick ways of evaluating and differentiating a DAE, against CasADi's own."""

import casadi
import numpy as np
import pytest

import optplace
from optplace.formulations.dynamics.dae import Builder
from optplace.formulations.dynamics.jacobian import jacobian_at_start
from optplace.formulations.dynamics.scalar import cos, fmax, fmin, sqrt
from optplace.formulations.dynamics.system import Extras, System


def test_the_jacobian_is_casadi_s():
    system = System(optplace.load("two-area"), extras=Extras(openable=[5]))
    dae = system.finish(["voltage@8", "speed@1"])
    sides = casadi.vertcat(dae.f, dae.g, *dae.signals.values())
    symbols = casadi.vertcat(dae.x.symbols, dae.y.symbols, dae.p.symbols)
    jacobian = dae.function([casadi.jacobian(sides, symbols)])
    expected = jacobian(dae.x.start, dae.y.start, dae.p.start).full()
    np.testing.assert_allclose(jacobian_at_start(dae).toarray(), expected, rtol=1e-12, atol=1e-12)


def test_starting_values_follow_every_kind_of_operation():
    builder = Builder()
    a, b = builder.variable("a", 4.0), builder.variable("b", 0.0)
    assert builder.value(fmin(sqrt(a), 3) - fmax(-a, cos(b)) / 8 + a**1.5) == 2 - 1 / 8 + 8
    assert builder.value(casadi.if_else(a > 1, casadi.exp(a), a / b)) == pytest.approx(np.e**4)
    # Short-lived expressions may take one another's addresses.
    assert [builder.value(a + n) for n in range(50)] == list(range(4, 54))


@pytest.mark.parametrize("start", [-2.0, 0.0, 0.3, 1e200])
def test_starting_values_are_casadi_s_where_python_would_raise(start):
    builder = Builder()
    a = builder.variable("a", start)
    total = 0 + a * 1
    total -= 3 / a
    expressions = [total, a, sqrt(a), a**0.5, a**3, 0 - a, 1 / a, fmax(sqrt(a), 1), fmin(a, np.inf)]
    expected = casadi.Function("f", [a], [casadi.vertcat(*expressions)])(start).full().ravel()
    np.testing.assert_allclose([builder.value(each) for each in expressions], expected, rtol=1e-15)
    assert builder.value(a) == start
