"""What each command does, with an example, for its help page."""

from typing import NamedTuple


class About(NamedTuple):
    """`example` is what follows the command's name."""

    text: str
    example: str


_COMPARE = (
    "Runs each algorithm many times on the problem that `{}` would solve, with the same budget, "
    "and tests whether they differ."
)

ABOUT = {
    "cases": About("Lists them with their sizes. Any other command takes one as its CASE.", ""),
    "flow": About(
        "Solves it by Newton's method, with the case's devices and DC grids, and gives the "
        "voltages, flows and losses.",
        "ieee30 --scale 1,1.1",
    ),
    "opf": About(
        "Solves the AC optimal power flow, to a local optimum. It also sets the case's devices, "
        "and the new ones that --at adds.",
        "ieee30 --at 2-1 --at 3-1",
    ),
    "place": About(
        "Searches for the best sites, and evaluates each placement by an optimal power flow. With "
        "--objective damping or --device pss, it tunes controllers instead, by the Tuning and "
        "Dynamics options.",
        "ieee30 --count 2",
    ),
    "rank": About(
        "Sorts a device's inputs or signals at every site, without a search. The index loss is how "
        "strongly an input moves the losses. The others need machine models, and are for one "
        "oscillation: controllability and singular-value tell how well an input reaches it, "
        "observability how well a signal shows it, and residue how far a loop of the two moves it.",
        "wscc9 --index residue --device pss",
    ),
    "modes": About(
        "Linearises the machine models at the power flow. It says whether the case is stable, and "
        "lists the modes, least damped first, with the machines that swing in each.",
        "two-area --band 0.2:2",
    ),
    "tune": About(
        "Tunes damping controllers together, to raise the lowest damping ratio in all scenarios. "
        "Unless loops are named, they are the case's own. The best design is checked by its "
        "margins and by a simulated fault.",
        "wscc9 --pss 2,3",
    ),
    "simulate": About(
        "Follows the machine models in time through a fault, trips or steps, and says whether the "
        "grid stays stable.",
        "wscc9 --fault 7 --until 5",
    ),
    "compare place": About(_COMPARE.format("place"), "ieee14 --runs 10 --budget 15"),
    "compare tune": About(_COMPARE.format("tune"), "wscc9 --pss 2,3 --runs 10 --budget 300"),
    "bifurcate": About(
        "Follows the equilibria as the loads grow, and finds the Hopf, saddle-node and "
        "singularity-induced points. A case without machine models gives its power flow's P-V "
        "curve.",
        "two-bus",
    ),
    "infeed": About(
        "Finds the current and power limits of line-commutated inverters that feed a weak grid "
        "together. It needs --escr, and no case.",
        "--escr 1,3 --tie 1-2=0.6",
    ),
    "run": About(
        "Repeats a study that --out saved, or finishes a search that was cut short. The results "
        "go to the study's own folder unless --out names another.",
        "best/study.toml",
    ),
}
