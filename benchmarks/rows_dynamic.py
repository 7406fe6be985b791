"""The rows on tuning and simulation, in CPU time."""

import resource
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

import numpy as np
from row import Row, in_turns

import optplace
from optplace._options.commands import Loops
from optplace._studies.shared.inputs.dynamic_case import dynamic_case
from optplace._studies.tune.loops import tuning_problem
from optplace._studies.tune.replacing import with_controllers
from optplace.algorithms.parallel.machine import one_thread
from optplace.algorithms.problem import Candidate
from optplace.formulations.dynamics.dyr_writer import dyr_text
from optplace.formulations.modal.modes import damping_ratio

POPULATION = 40
ACTIVSG2000 = Path(__file__).parents[2] / "shared" / "data" / "grids" / "activsg2000.raw"


def cpu_times(ours, peer, rounds):
    with one_thread():
        return in_turns(ours, peer, rounds, process_time)


def problem_of(case, **options):
    return tuning_problem(case, Loops(rules="none", **options))


def small_evaluation():
    """A population's evaluations, beside NumPy's eigenvalues of the same matrices."""
    problem = problem_of(optplace.load("two-area"), pss="all", upfc="6-7,9-10,10-11")
    tuner, sites = problem.evaluate, tuple(range(problem.count))
    genes = np.random.default_rng(0).random((POPULATION, len(sites), 5))
    batch = [Candidate(sites, tuple(map(tuple, each))) for each in genes.tolist()]
    coding, (closure,) = tuner._closed(sites)
    matrices = closure.loop.matrix(coding.parameters(genes))
    lowest = [damping_ratio(np.linalg.eigvals(each)).min() for each in matrices]
    assert np.allclose([each.shown for each in tuner(batch)], lowest, atol=1e-9)

    def eigenvalues():
        return [np.linalg.eigvals(each) for each in matrices]

    ours, bare = cpu_times(lambda: list(tuner(batch)), eigenvalues, 41)
    alone = cpu_times(lambda: [list(tuner([each])) for each in batch], eigenvalues, 41)
    return Row(
        f"One tuning evaluation, {matrices.shape[1]} states",
        "the bare eigenvalue call",
        ours / POPULATION,
        bare / POPULATION,
        "at most 1.3 times as long",
        ours <= 1.3 * bare,
        f"in a population of {POPULATION}; {alone[0] / alone[1]:.2f} times as long one by one",
    )


def rules_of_practice():
    """A whole study with the rules, beside the bare problem."""
    study = partial(optplace.tune, "ne39", pss="all", workers=1)
    ours, bare = cpu_times(study, partial(study, rules="none"), 1)
    work = "`tune ne39 --pss all`"
    return Row(work, "`--rules none`", ours, bare, "at most twice as long", ours <= 2 * bare)


def wecc_evaluation():
    """Two stabilisers, whose gains ANDES is given after its set-up."""
    from andes_models import undivided

    with undivided():
        return _wecc_evaluation()


def _wecc_evaluation():
    import andes_peer

    with TemporaryDirectory() as folder:
        raw, dyr = andes_peer.files("wecc", folder)
        case = dynamic_case(raw, dyr, "impedance")
        problem = problem_of(case, pss=wecc_machines(case))
        tuner, design = problem.evaluate, problem.space.propose(Candidate())[0]
        new = tuner.coding(design.sites).controllers(np.array(design.genes))
        halved = [replace(each, gain=each.gain / 2) for each in new]
        dyr.write_text(dyr_text(with_controllers(case, halved))[0])
        system = andes_peer.started(raw, dyr)
    buses = [system.IEEEST.bus.v[row] for row in range(system.IEEEST.n)]

    def after_a_change_of_gain():
        for each in new:
            unit = system.IEEEST.idx.v[buses.index(int(each.input.partition("@")[2]))]
            system.IEEEST.set("KS", unit, each.gain, base="device")
        system.j_update(system.exist.pflow_tds)
        system.EIG.calc_As()
        system.EIG.calc_eig()

    ours, peer = cpu_times(lambda: list(tuner([design])), after_a_change_of_gain, 9)
    (roots,) = tuner.roots(design)
    weak = roots[damping_ratio(roots) < 0.1]
    gap = (np.abs(weak[:, None] - andes_peer.roots(system)).min(axis=1) / np.abs(weak)).max()
    assert gap < 0.01, gap
    return Row(
        "One tuning evaluation, wecc_full",
        "ANDES's eigenvalues after a change of gain",
        ours,
        peer,
        "10 times faster",
        peer >= 10 * ours,
        f"on the reduced plant; {len(weak)} roots with a damping under 0.1 agree within {gap:.1%}",
    )


def wecc_machines(case):
    """The two excited machines that take the largest parts in the weakest mode."""
    mode = optplace.modes(case).modes[0]
    excited = {name.partition("@")[2] for name in mode.states if name.startswith("exciter.")}
    speeds = [name.partition("@")[2] for name in mode.participation if name.startswith("speed@")]
    return [name for name in speeds if name in excited][:2]


def fault(name, bus, goal, reactance):
    """From the files to the end of the run, on both sides, each with its default step."""
    import andes_peer
    from andes_models import imitating, undivided

    with TemporaryDirectory() as folder:
        run = andes_peer.Fault(*andes_peer.files(name, folder), bus, 10, reactance)
        ours, peer = cpu_times(run.by_optplace, run.by_andes, 3)
        converged = run.by_andes(step_s=1 / 240)
        with undivided():
            apart = andes_peer.speed_gap(converged, run.by_optplace())
        with imitating():
            gap = andes_peer.speed_gap(converged, run.by_optplace())
    assert gap < 0.01, gap
    note = f"speeds agree within {gap:.2%} of the swing with ANDES's models, "
    note += f"{apart:.1%} with our controls"
    work = f"A 10 s fault through {reactance:g} pu, {name}_full"
    return Row(work, "ANDES", ours, peer, f"{goal} times faster", peer >= goal * ours, note)


def large_fault():
    """From the files to the end of the run. ANDES cannot start this grid, so there is no peer."""
    event, start_s = {"fault": 5015, "clear": 1.05}, process_time()
    with one_thread():
        result = optplace.simulate(ACTIVSG2000, dyr=ACTIVSG2000.with_suffix(".dyr"), **event)
    seconds = process_time() - start_s
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    keys = result.to_dict()
    note = f"{peak_mb:,.0f} MB; {len(keys['limits'])} limits are reached; swings: {keys['swings']}"
    finished = result.time[-1] == 10 and not keys["failed"]
    return Row("A 10 s fault, ACTIVSg2000", "", seconds, None, "finishes", finished, note)


def in_own_process(measure):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(measure).result()


ROWS = [
    small_evaluation,
    rules_of_practice,
    wecc_evaluation,
    *(partial(fault, *at, x) for at in (("kundur", 8, 3), ("wecc", 79, 8)) for x in (0.001, 0.05)),
    *([partial(in_own_process, large_fault)] if ACTIVSG2000.exists() else []),
]
