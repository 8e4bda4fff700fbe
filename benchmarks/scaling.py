"""Measures start-up, the cost of sweeps and samples, and growth with phases and sub-systems."""

import argparse
import sys
import tracemalloc
from pathlib import Path

import numpy as np

import phasewise as pw
from measure import best_run, best_time
from with_phasewise import keep_kernels_compiled

EXAMPLE = Path(__file__).parents[1] / "examples" / "space-probe" / "mission.xml"
SETS = 1000
SAMPLES = 10_000


def start_up() -> None:
    floor = best_run([sys.executable, "-c", "import numpy, lxml.etree"], times=10).seconds
    ours = best_run([sys.executable, "-m", "phasewise", "solve", EXAMPLE], times=10).seconds
    print(
        f"space probe, whole process: {ours:.3f} s, {ours / floor:.2f} x importing numpy and lxml"
    )


def sweep(file: Path) -> None:
    """Every component's first parameter varies in every set."""
    first, _ = best_time(lambda: pw.solve(pw.load(file)))
    solver, generator = pw.Solver(pw.load(file)), np.random.default_rng(0)
    parameters = {}
    for name, component in solver.mission.components.items():
        for mode, life in component.modes.items():
            parameter, value = next(iter(life.parameters.items()))
            parameters[name, mode] = {parameter: value * generator.uniform(0.5, 1, SETS)}
    seconds, _ = best_time(lambda: solver.sweep(parameters=parameters))
    name = file.parent.name if file.stem == "mission" else file.stem
    print(f"{name}: a parameter set costs 1/{first / seconds * SETS:.0f} of the first solve")


def uncertainty(file: Path) -> None:
    """Every component's first parameter is uncertain on its own. The cost includes the build."""
    first, _ = best_time(lambda: pw.solve(pw.load(file)))
    mission, lifetimes = pw.load(file), {}
    for name, component in mission.components.items():
        for mode, life in component.modes.items():
            parameter, value = next(iter(life.parameters.items()))
            unsure = {parameter: pw.Uncertain("lognormal", value, error_factor=2)}
            lifetimes[name, mode] = pw.lifetime(life.family, **{**life.parameters, **unsure})
    mission = mission.with_lifetimes(lifetimes)
    seconds, _ = best_time(lambda: pw.uncertainty(mission, samples=SAMPLES))
    cost = f"{seconds:.3f} s, or {seconds / first:.1f} first solves"
    print(f"{file.parent.name}: {SAMPLES:,} samples take {cost}")


def trains(count: int) -> pw.Mission:
    """Independent sub-systems of 16 components in a ring, whose logic changes over 6 phases."""
    trees: list[list[pw.Event]] = [[] for _ in range(6)]
    for train in range(count):
        parts = [pw.Component(f"{train}-{i}", pw.Exponential(1e-5 * (i + 1))) for i in range(16)]
        for phase, tree in enumerate(trees):
            tree += [parts[i] & parts[(i + 1 + phase % 3) % 16] for i in range(phase % 2, 16, 2)]
    return pw.Mission(pw.Phase(f"p{j}", 5, pw.any_of(tree)) for j, tree in enumerate(trees))


def growth(what: str, small, large) -> None:
    costs = []
    for make in (small, large):
        seconds, _ = best_time(lambda make=make: pw.solve(make()))
        tracemalloc.start()
        pw.solve(make())
        costs.append(np.array([seconds, tracemalloc.get_traced_memory()[1]]))
        tracemalloc.stop()
    time, memory = costs[1] / costs[0]
    print(f"{what}: {time:.1f} x the time, {memory:.1f} x the peak of allocated memory")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--phases", nargs=2, type=Path, metavar=("FEW", "MANY"), help="missions")
    parser.add_argument("--sweep", nargs="*", type=Path, default=[], metavar="FILE")
    parser.add_argument("--uncertainty", nargs="*", type=Path, default=[], metavar="MISSION")
    options = parser.parse_args()
    start_up()
    keep_kernels_compiled()
    growth("20 to 200 sub-systems", lambda: trains(20), lambda: trains(200))
    if options.phases:
        few, many = options.phases
        what = f"{few.parent.name} to {many.parent.name}"
        growth(what, lambda: pw.load(few), lambda: pw.load(many))
    for file in options.sweep:
        sweep(file)
    for file in options.uncertainty:
        uncertainty(file)


if __name__ == "__main__":
    main()
