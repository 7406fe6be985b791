"""Expected values: LAPACK's eigenvalues of the whole matrix, and matrices with chosen roots."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import scipy.linalg
from scipy.sparse import csr_array
from scipy.sparse.linalg import splu

import optplace
from optplace._studies.modes import spectrum
from optplace._studies.shared.watch import watching
from optplace.cases import Branch, Bus
from optplace.cases.errors import InputError
from optplace.formulations.modal.free_motion import FreeMotions, Rotors
from optplace.formulations.modal.implicit import ImplicitMatrix
from optplace.formulations.modal.linear import Linearisation
from optplace.formulations.modal.plant import LinearPlant
from optplace.formulations.modal.sparse import search
from optplace.formulations.modal.sparse.count import missed_roots
from optplace.formulations.modal.sparse.pencil import Pencil
from optplace.formulations.modal.sparse.region import Region

UNITS = 14


def is_weak(mode, below=0.1):
    return mode.eigenvalue.real > -1e-9 or (mode.damping < below and 0.1 < mode.frequency_hz < 3)


def roots_of(modes):
    return np.array([mode.eigenvalue for mode in modes])


@cache
def with_identical_units():
    """wscc9 with a station of equal units, each behind its own transformer."""
    case = optplace.load("wscc9")
    numbers = range(101, 101 + UNITS)
    models = [each for each in case.models if each.site == "3"]
    return replace(
        case,
        buses=[*case.buses, *(Bus(number=n, kind="pv") for n in numbers)],
        generators=[
            *case.generators,
            *(replace(case.generators[2], bus=n, p_mw=4) for n in numbers),
        ],
        branches=[*case.branches, *(Branch(from_bus=n, to_bus=9, x=0.3) for n in numbers)],
        models=[*case.models, *(replace(each, site=str(n)) for n in numbers for each in models)],
    )


@pytest.mark.parametrize(
    ("case", "options"),
    [("smib", {}), ("wscc9", {"below": 0.6}), ("two-area", {"loads": "power"}), ("nets68", {})],
)
def test_the_sparse_method_gives_the_dense_ones_weak_modes(case, options):
    dense, sparse = (optplace.modes(case, method=each, **options) for each in ("auto", "sparse"))
    weak = [mode for mode in dense.modes if is_weak(mode, options.get("below", 0.1))]
    assert (dense.method, sparse.method, sparse.complete) == ("dense", "sparse", True)
    assert sparse.stable == dense.stable
    for found, expected in zip(sparse.modes, weak, strict=True):
        assert found.eigenvalue == pytest.approx(expected.eigenvalue, abs=1e-9)
        assert found.participation == pytest.approx(expected.participation, abs=1e-8)
        assert found.shape == pytest.approx(expected.shape, abs=1e-8)
        assert found.kind == expected.kind


def test_each_copy_of_a_repeated_root_is_found_with_a_vector_of_its_own():
    case = with_identical_units()
    dense, sparse = (optplace.modes(case, method=each, below=0.2) for each in ("dense", "sparse"))
    expected = roots_of(mode for mode in dense.modes if is_weak(mode, 0.2))
    assert (abs(expected[:, None] - expected) < 1e-8).sum(axis=1).max() == UNITS - 1
    assert sparse.complete
    assert roots_of(sparse.modes) == pytest.approx(expected, abs=1e-9)
    left, right = (np.array([getattr(m, side) for m in sparse.modes]) for side in ("left", "right"))
    assert left @ right.T == pytest.approx(np.eye(len(left)), abs=1e-7)
    a = sparse.state_space().A
    assert right @ a.T == pytest.approx(roots_of(sparse.modes)[:, None] * right, abs=1e-7)


def test_a_root_hidden_from_the_iteration_is_missed_by_no_count(monkeypatch):
    weakest, honest = optplace.modes("wscc9").modes[0].eigenvalue, search.disc_about

    def blind(*arguments):
        disc = honest(*arguments)
        return disc._replace(roots=disc.roots[abs(disc.roots - weakest) > 1e-3])

    monkeypatch.setattr(search, "disc_about", blind)
    result = optplace.modes("wscc9", method="sparse")
    answer = result.to_dict()
    assert (answer["complete"], answer["stable"], len(answer["modes"])) == (False, False, 1)
    assert "not shown to be stable" in str(result)
    assert "2 roots more than the search found" in result.warnings[0]


def test_a_root_that_the_iteration_gives_twice_is_kept_once(monkeypatch):
    honest = search.disc_about

    def doubling(*arguments):
        disc = honest(*arguments)
        return disc._replace(roots=np.tile(disc.roots, 2))

    monkeypatch.setattr(search, "disc_about", doubling)
    result = optplace.modes("wscc9", method="sparse")
    assert (len(result.modes), result.complete) == (2, True)


# Growing slowly and fast, on the axis at any frequency, and weak by a hair.
INSIDE = [0, 0, 3e-5, 0.4, 0.4, 900, 2 + 1j, 1e-3 + 0.05j, 0.1 + 300j, 60j, 7j, -0.999 + 9.95j]
INSIDE += [-0.2 + 5j] * 3 + [-0.2 + 5.00001j, -0.01 + 0.63j, -0.01 + 18.84j]
OUTSIDE = [-1.001 + 9.95j, -0.01 + 0.62j, -0.01 + 18.86j, -0.01 + 100j, -1e-4, -5000]
OUTSIDE += [-0.1] * 30 + list(-np.geomspace(0.01, 100, 40))


@cache
def matrix_with_these_roots():
    blocks = [
        [[z.real, z.imag], [-z.imag, z.real]] if z.imag else [[z.real]]
        for z in map(complex, INSIDE + OUTSIDE)
    ]
    a = scipy.linalg.block_diag(*blocks)
    mix = np.eye(len(a)) + 0.7 * np.eye(len(a), k=3) * (np.arange(len(a)) % 6 > 2)
    return mix @ a @ np.linalg.inv(mix)


def test_roots_are_found_wherever_they_lie_in_the_region():
    a, linear = matrix_with_these_roots(), object.__new__(Linearisation)
    jacobian = csr_array(scipy.linalg.block_diag(a, 1))
    linear.states = list(map(str, range(len(a))))
    linear.implicit_a = ImplicitMatrix(jacobian, len(a), splu(jacobian[-1:, -1:].tocsc()))
    found = search.weak_modes(linear, [], Region())
    assert found.complete
    roots = np.sort_complex(roots_of(found.modes).round(8))
    assert roots == pytest.approx(np.sort_complex(INSIDE), abs=1e-8)


@pytest.mark.parametrize(
    ("known", "missed"),
    [
        ([z for z in INSIDE if z != 0.4], 2),
        ([z for z in INSIDE if z != -0.2 + 5j], 6),
        ([z for z in INSIDE if z != 0.1 + 300j], 2),
        ([*INSIDE, -0.3 + 4j], -2),
        ([], sum(1 + bool(complex(z).imag) for z in INSIDE)),
    ],
)
def test_the_count_shows_what_is_missing_or_false(known, missed):
    a = matrix_with_these_roots()
    pencil = Pencil(csr_array(a), np.ones(len(a), bool))
    assert missed_roots(pencil, Region(), np.array(known, complex), lambda _: None) == missed


def test_a_free_frequency_is_left_out_as_the_dense_method_leaves_it():
    case = optplace.load("wscc9")
    models = [
        replace(each, name="classical", parameters={n: each.parameters[n] for n in ("h", "xd1")})
        for each in case.models
        if "h" in each.parameters
    ]
    result = optplace.modes(replace(case, models=models), method="sparse")
    # Anderson and Fouad's two swings, which nothing damps.
    assert sorted(roots_of(result.modes).imag) == pytest.approx([8.7, 13.4], abs=0.15)
    assert (result.complete, result.stable) == (True, False)
    assert "marginal, with 2 undamped modes" in str(result)


@pytest.mark.parametrize("implicit", [False, True])
def test_the_free_angle_is_found_beside_its_filter_and_two_integrators_of_one_error(implicit):
    # An angle, a speed, the angle's filter, a lag of the frequency, and the two integrators,
    # whose split acts on the speed.
    a = np.zeros((6, 6))
    a[0, 1], a[1, [1, 4, 5]], a[2, [0, 2]] = 377, [-1, 1, 0.5], [50, -50]
    a[3, [0, 2, 3]], a[4, [2, 0, 4, 5]] = [9, -9, -3], [2, -2, -1, -1]
    a[5] = 3 * a[4]
    if implicit:
        jacobian = csr_array(scipy.linalg.block_diag(a, 1))
        a = ImplicitMatrix(jacobian, 6, splu(jacobian[-1:, -1:].tocsc()))
    free = FreeMotions.of(a, [Rotors([0], [1])])
    assert free.basis[:, 0] == pytest.approx([1, 0, 1, 0, 0, 0])


def test_auto_is_sparse_on_a_large_grid_and_never_forms_the_matrix(monkeypatch):
    monkeypatch.setattr(spectrum, "MOST_DENSE_STATES", 20)
    monkeypatch.delattr(Linearisation, "a")
    tasks = set()
    with watching(lambda task, *_: tasks.add(task)):
        result = optplace.modes("wscc9", scale=[1, 1.1], band="1:1.5")
    answer = result.to_dict()
    assert [(each["method"], each["complete"]) for each in answer["scenarios"]] == [
        ("sparse", True)
    ] * 2
    assert (answer["stable"], len(answer["modes"])) == (True, 1)
    assert answer["searched"] == {"below": 0.1, "band_hz": [0.1, 3.0]}
    assert "under 0.1 from 0.1 to 3 Hz" in str(result)
    assert {"Finding weak modes", "Counting roots"} <= tasks


@pytest.mark.parametrize("method", ["dense", "sparse"])
def test_the_lowest_damping_is_given_though_no_mode_is_under_below(method):
    result = optplace.modes("wscc9", method=method, below=0.01)
    assert result.modes == []
    assert result.to_dict()["value"] == pytest.approx(0.1908 / abs(-0.1908 + 8.3672j), abs=1e-4)


@pytest.mark.parametrize("options", [{"below": 5}, {"below": -0.1}, {"method": "arnoldi"}])
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        optplace.modes("wscc9", **options)


def test_residues_need_neither_b_nor_c():
    plant = LinearPlant(optplace.load("wscc9"), False, ["vref@2", "shunt@7-8"], ["power@7-8"])
    mode, linear = plant.modes[0], plant.linear
    assert linear.reach(mode.left[:, None], plant.inputs)[0] == pytest.approx(mode.left @ plant.b)
    assert linear.sight(plant.outputs, mode.right[:, None])[0] == pytest.approx(
        plant.c @ mode.right
    )
