import math

import pyomo.environ as pyo
import pytest

from optplace.formulations.nlp.in_process import InProcess


def test_hock_schittkowski_71():
    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(range(4), bounds=(1, 5), initialize=dict(enumerate([1, 5, 5, 1])))
    model.objective = pyo.Objective(expr=x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2])
    model.product = pyo.Constraint(expr=x[0] * x[1] * x[2] * x[3] >= 25)
    model.sphere = pyo.Constraint(expr=sum(each**2 for each in x.values()) == 40)
    solution = InProcess(model).solve()
    assert solution.objective == pytest.approx(17.0140173)
    assert solution.x == pytest.approx([1, 4.7429994, 3.8211503, 1.3794082], abs=1e-6)
    assert solution.iterations <= 10  # as with exact second derivatives


def test_parameters_and_bounds_change_without_compiling_again():
    model = pyo.ConcreteModel()
    model.height = pyo.Param(initialize=0.5, mutable=True)
    model.most = pyo.Param(initialize=9.0, mutable=True)
    model.angle = pyo.Var(bounds=(0, 1.5), initialize=0.1)
    model.y = pyo.Var(bounds=(0, model.most), initialize=0.1)
    model.objective = pyo.Objective(expr=-model.angle - model.y)
    model.row = pyo.Constraint(expr=pyo.sin(model.angle) - model.height <= 0)
    solver = InProcess(model)
    assert solver.solve().x == pytest.approx([math.asin(0.5), 9])
    model.height, model.most = 0.8, 2.0
    solution = solver.solve()
    assert solution.x == pytest.approx([math.asin(0.8), 2])
    assert solution.row_multipliers == pytest.approx([1 / 0.6])
