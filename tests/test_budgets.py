"""Missions that do not fit their memory or time still get an answer: certified bounds."""

import math
import tracemalloc

import pytest

import phasewise as pw
from phasewise.tabular import probability
from random_missions import tangled_mission


@pytest.fixture(scope="module", params=[False, True], ids=["monotone", "negated"])
def large(request):
    """A mission, and its exact unreliability, whose solver the enumeration tests vouch for."""
    mission = tangled_mission(3, components=40, gates=60, negation=request.param)
    result = pw.solve(mission, time_limit=math.inf)
    assert result.exact
    return mission, result.unreliability


def test_bounds_enclose_the_answer_and_tighten_with_memory(large):
    mission, truth = large
    small, bigger = (pw.solve(mission, memory=size) for size in ("1MB", "4 MB"))
    for result in (small, bigger):
        assert (result.exact, result.method) == (False, "diagram-bounds")
        assert result.lower <= truth <= result.upper == result.unreliability
        assert result.to_dict()["lower"] == result.lower
        assert {phase.failure for phase in result.phases} == {None}
        assert "--memory" in result.notices[-1].message
    assert bigger.upper - bigger.lower < small.upper - small.lower < 1


def test_no_time_at_all_still_gives_bounds(large):
    mission, truth = large
    result = pw.solve(mission, time_limit=1e-9)
    assert result.lower <= truth <= result.upper
    assert "--time-limit" in result.notices[-1].message


def test_the_memory_budget_holds(large):
    pw.solve(large[0], memory="8MB")  # so that loading kernels is not counted
    tracemalloc.start()
    try:
        pw.solve(large[0], memory="8MB")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 8 * 2**20


def test_curves_and_sweeps_need_the_exact_diagram(large):
    solver = pw.Solver(large[0], memory="1MB")
    for action in (lambda: solver.at(1), lambda: solver.sweep(durations={"p0": [1]})):
        with pytest.raises(pw.BudgetError, match="--memory"):
            action()


def test_long_work_reports_progress(large):
    lines = []
    pw.solve(large[0], memory="4MB", progress=lines.append)
    assert {"building the diagram", "tightening bounds"} <= {line.split(":")[0] for line in lines}


def test_printed_bounds_round_outward():
    assert probability(0.12345612, toward=1) == "0.123457"
    assert probability(0.12345689, toward=-1) == "0.123456"
    assert probability(1 - 1.2345612e-5, 1.2345612e-5, toward=-1) == "0.9999876543"


def test_bounds_over_thousands_of_phases_keep_to_the_memory():
    pump = pw.Component("pump", pw.Exponential(1e-4), repair_rate=0.1)
    tree = pump & pw.Component("seal", pw.Weibull(scale=1e4, shape=2))
    mission = pw.Mission(pw.Phase(f"p{i}", 1, tree) for i in range(3000))
    solver = pw.Solver(mission, method="upper-bound", memory="100MB")
    tracemalloc.start()
    result = solver.solve()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (result.lower, result.upper, peak < 100 * 2**20) == (0, 1, True)
    assert "100 MB" in result.notices[0].message
