"""Repeated flights, against the same phases written out and against closed forms."""

import json
import math

import mpmath
import numpy as np
import pytest
from click.testing import CliRunner
from drawn_missions import KINDS

import phasewise as pw
from phasewise.analysis import flight_routes
from phasewise.cli.app import app
from support import EXAMPLES, close, faults

a, b = pw.Component("a", pw.Exponential(1e-7)), pw.Component("b", pw.Exponential(1e-7))
worn = pw.Component("worn", pw.Weibull(scale=300, shape=2.5))
mended = pw.Component("mended", pw.Exponential(1e-2), repair_rate=0.5)


def written_out(mission, count):
    """The unreliability, the reliability and the last flight's risk."""
    names = [phase.name for phase in mission.phases]
    result = pw.solve(mission.with_phases(names * count))
    last = sum(phase.failure for phase in result.phases[-len(names) :])
    reached = last + result.reliability
    risk = last / reached if reached else math.nan
    return result.unreliability, result.reliability, risk


def assert_as_written_out(mission, counts=(1, 2, 3), rel=1e-9):
    flights = pw.Flights(mission)
    found = flights.after(counts)
    expected = np.transpose([written_out(mission, count) for count in counts])
    figures = np.array([found.unreliability, found.reliability, flights.risk(counts)])
    assert figures == pytest.approx(expected, rel=rel, abs=0, nan_ok=True)
    assert found.exact
    return flights.method


@pytest.mark.parametrize(
    ("kind", "seeds", "routes"),
    [
        ("modes", 12, {"ageing"}),
        ("negation", 12, {"ageing", "repetition"}),
        ("states", 10, {"matrix-power"}),
        ("mended states", 10, {"matrix-power"}),
        ("repair", 20, {"matrix-power", "ageing+matrix-power"}),
        ("ageing", 5, {"ageing"}),
    ],
)
def test_random_missions(kind, seeds, routes):
    rel = 1e-7 if kind == "ageing" else 1e-9  # the tolerances of the solvers
    taken = {assert_as_written_out(KINDS[kind](seed), (1, 3), rel) for seed in range(seeds)}
    assert taken >= routes


@pytest.mark.parametrize("check", ["continuous", "phase-end"])
@pytest.mark.parametrize(
    "data",
    [
        {"lifetime": pw.Exponential(4e-3)},
        {"lifetime": pw.lifetime("Normal", mu=60, sigma=50)},
        {"lifetime": pw.Weibull(scale=200, shape=3, location=20)},
        {"competing": {"dead": pw.Fixed(0.1), "shut": pw.Exponential(2e-3)}},
    ],
)
def test_coverage_that_differs_between_phases(data, check):
    unit = pw.Component("unit", **data)
    phases = [
        pw.Phase("out", 2, unit & worn, coverage={unit: 0.6}, acceleration={unit: 3}),
        pw.Phase("back", 9, unit & worn | a, coverage={unit: 0.95, worn: 0.9}),
    ]
    assert assert_as_written_out(pw.Mission(phases, check=check), (1, 2, 7)) == "ageing"


def test_ageing_coverage_over_many_flights():
    unit = pw.Component("unit", pw.Weibull(scale=1e6, shape=2))
    idle = pw.Component("idle", pw.Fixed(0))
    phases = [pw.Phase("out", 1, unit & idle, coverage=0.5), pw.Phase("back", 3, None)]
    starts = 4.0 * np.arange(100_000)
    outbound = np.exp(-((starts / 1e6) ** 2)) * -np.expm1(-(2 * starts + 1) / 1e12)
    found = pw.Flights(pw.Mission(phases)).after(100_000)
    assert found.unreliability == close(math.fsum(outbound) / 2)
    with pytest.raises(pw.BudgetError, match="coverage of component 'unit'"):
        pw.Flights(pw.Mission(phases), time_limit=1e-9).after(100_000)
    with pytest.raises(pw.BudgetError, match="is followed for up to"):
        pw.Flights(pw.Mission(phases)).after(10**9)


@pytest.mark.parametrize(("other", "route"), [(b, "matrix-power"), (worn, "repetition")])
def test_coverage_too_close_to_one_for_a_mean_keeps_its_digits(other, route):
    phases = [pw.Phase("out", 1, a & other, coverage=1 - 1e-12), pw.Phase("back", 7, a & other)]
    assert assert_as_written_out(pw.Mission(phases)) == route


@pytest.mark.parametrize("seed", range(8))
def test_several_states_by_ageing(seed):
    mission = KINDS["states"](seed)
    mission = pw.Mission(
        [pw.Phase(p.name, p.duration, p.tree, acceleration=p.acceleration, coverage=0.9)
         for p in mission.phases],
        check=mission.check,
    )  # fmt: skip
    found = pw.Flights(mission, method="diagram")
    assert found.method == "ageing" or mission.check == "phase-end"
    figures = found.after(3).unreliability, found.after(3).reliability, found.risk(3)
    assert figures == close(written_out(mission, 3), 1e-9)


def test_several_states_over_many_flights():
    rate = pw.Exponential(1e-9)
    steps = [(None, "used", rate), ("used", "worn", rate), ("worn", "failed", rate)]
    flights = pw.Flights(pw.Mission([pw.Phase("run", 1, pw.Component("u", transitions=steps))]))
    assert flights.after(10**9).reliability == close(2.5 / math.e)
    steps = [(None, "worn", pw.Weibull(scale=1e9, shape=2)), ("worn", "failed", rate)]
    flights = pw.Flights(pw.Mission([pw.Phase("run", 1, pw.Component("u", transitions=steps))]))
    with pytest.raises(pw.BudgetError, match="keeps its digits"):
        flights.risk(10**9)


def test_common_causes_and_copies():
    pumps = pw.Component("pump", pw.Weibull(scale=400, shape=1.5)).copies(3)
    phases = [
        pw.Phase("start", 1, pw.at_least(2, pumps), acceleration={"pump": 6}),
        pw.Phase("run", 9, pw.all_of(pumps) | mended & a, coverage={"pump": 0.99}),
    ]
    mission = pw.Mission(phases, common_cause=[pw.CommonCause("shaft", pumps, beta=0.1)])
    assert assert_as_written_out(mission) == "ageing+matrix-power"


def test_phases_that_recur_or_are_named_like_ours():
    out = pw.Phase("earlier flights", 5, worn & a)
    assert assert_as_written_out(pw.Mission([out, pw.Phase("stop", 0, worn), out])) == "ageing"


def test_a_tree_that_holds_while_nothing_has_failed():
    stuck = pw.Component("stuck", pw.Exponential(0.5))
    mission = pw.Mission([pw.Phase("run", 4, worn | ~stuck)], check="phase-end")
    assert assert_as_written_out(mission) == "repetition"


def test_a_million_flights_without_repair():
    flights = pw.Flights(pw.Mission([pw.Phase("out", 1, a & b), pw.Phase("back", 9, a & b)]))
    counts = np.array([[0, 1], [10**3, 10**6]])
    found, one = flights.after(counts), -np.expm1(-1e-6 * counts)
    assert found.unreliability == close(one**2, 1e-13)
    assert found.reliability == close(1 - one**2, 1e-13)
    assert found.inputs["flights"].tolist() == counts.tolist()
    with mpmath.workdps(50):
        before, after = (mpmath.expm1(-mpmath.mpf(n) / 10**6) ** 2 for n in (10**6 - 1, 10**6))
        assert flights.risk(10**6) == close(float((after - before) / (1 - before)), 1e-13)


def test_a_tiny_risk_after_a_large_one():
    dead = pw.Component("dead", pw.Fixed(0.25))
    slow = pw.Component("slow", pw.Exponential(1e-30))
    flights = pw.Flights(pw.Mission([pw.Phase("run", 3, dead | slow)]))
    assert flights.risk([1, 2, 10**9]) == close([0.25, 3e-30, 3e-30])


@pytest.mark.parametrize("rate", [1e-4, 1e-15])
def test_a_billion_flights_with_a_repair_after_each(rate):
    """The overhaul leaves nothing down, so every flight is like the first."""
    pair = pw.Component("pump", pw.Exponential(rate)).copies(2)
    phases = [
        pw.Phase("fly", 1, pw.all_of(pair)),
        pw.Phase("overhaul", 1, acceleration=0, repair_rate=1000),
    ]
    flights, each = pw.Flights(pw.Mission(phases)), math.expm1(-rate) ** 2
    hazard = 10**9 * math.log1p(-each)
    assert flights.after(10**9).unreliability == close(-math.expm1(hazard), 1e-12)
    assert flights.after(10**9).reliability == close(math.exp(hazard), 1e-12)
    assert flights.risk(10**9) == close(each, 1e-12)
    most = math.floor(math.log(0.9) / math.log1p(-each))
    assert flights.meeting(reliability=0.9) == (most if most < 1e15 else math.inf)


def test_targets():
    flights = pw.Flights(pw.Mission([pw.Phase("run", 10, a & b)]))
    for target in (1e-9, 0.01, 0.999):
        most = math.floor(-math.log1p(-math.sqrt(target)) * 1e6)
        assert flights.meeting(unreliability=target) == most
        assert flights.meeting(reliability=round(1 - target, 12)) == most
    assert flights.meeting(reliability=1e-30) == math.floor(-math.log(0.5e-30) * 1e6)
    assert flights.meeting(unreliability=1e-13) == flights.meeting(reliability=1) == 0
    assert flights.meeting(reliability=0) == flights.meeting(unreliability=1) == math.inf


def test_a_target_that_is_never_missed():
    flights = pw.Flights(pw.Mission([pw.Phase("run", 10, pw.Component("c", pw.Fixed(0.1)) & a)]))
    assert flights.meeting(reliability=0.85) == math.inf
    exactly = pw.Flights(pw.Mission([pw.Phase("run", 1, pw.Component("c", pw.Fixed(0.1)))]))
    assert exactly.meeting(reliability=0.9) == math.inf


def test_data_that_end_beyond_the_answer_or_before_it():
    rate = pw.Exponential(1e-3)
    valve = pw.Component("valve", exclusive={"open": rate, "shut": rate})  # until the age 693
    flights = pw.Flights(pw.Mission([pw.Phase("run", 1, valve["open"])]))
    assert flights.meeting(unreliability=0.45) == math.floor(-1000 * math.log(0.55))
    (message,) = faults(flights.meeting, unreliability=0.6)
    assert "still met after flight 693" in message
    assert "sum to" in message


def test_the_budget_of_a_matrix():
    mission = pw.Mission([pw.Phase("out", 1, mended & a), pw.Phase("back", 1, mended & a)])
    with pytest.raises(pw.BudgetError, match="4 states does not fit"):
        pw.Flights(mission, time_limit=1e-9).after(5)


def test_the_budget_of_repetition(monkeypatch):
    monkeypatch.setattr(flight_routes, "MOST_PHASES", 24)
    phases = [pw.Phase("out", 1, mended & worn), pw.Phase("back", 1, mended & worn)]
    mission = pw.Mission(phases, repair="next-phase")
    flights = pw.Flights(mission)
    assert flights.method == "repetition"
    assert flights.meeting(unreliability=1.001 * written_out(mission, 11)[0]) == 11
    with pytest.raises(pw.BudgetError, match=r"13 flights are too many.* up to 12 flights"):
        flights.after(13)
    with pytest.raises(pw.BudgetError, match="still met after flight 12"):
        flights.meeting(reliability=0.5)


@pytest.mark.parametrize("options", [{"method": "upper-bound"}, {"method": "simulate", "seed": 1}])
def test_bounds_and_estimates_are_labelled(options):
    mission = pw.Mission([pw.Phase("run", 100, mended & worn)])
    flights, truth = pw.Flights(mission, **options), written_out(mission, 3)[0]
    found = flights.after(3)
    assert not found.exact
    assert found.lower < truth < found.upper
    assert "exact method" in faults(flights.risk, 3)[0]
    with pytest.warns(pw.PhasewiseWarning, match="not exact"):
        assert flights.meeting(unreliability=0.9 * truth) <= 2


def test_refusals():
    flights = pw.Flights(pw.Mission([pw.Phase("run", 1, a)]))
    for count in (-1, 2.5, math.nan, math.inf, "3", True, None, 10**30):
        assert f"not {count!r}" in faults(flights.after, count)[0]
    assert "from 1" in faults(flights.risk, [3, 0])[0]
    assert "not as both" in faults(flights.meeting)[0]
    assert "not 99.0" in faults(flights.meeting, reliability=99)[0]
    once = pw.Mission([pw.Phase("run", 1, pw.Component("c", pw.PerPhase({"run": 0.1})))])
    assert "'c': PerPhase" in faults(pw.Flights, once)[0]
    assert "load()" in faults(pw.Flights, "mission.xml")[0]
    assert "simulate" in faults(pw.Flights, flights.mission, seed=1)[0]


def run(*arguments, example="aircraft"):
    return CliRunner().invoke(app, ["flights", str(EXAMPLES / example / "mission.xml"), *arguments])


def test_the_command():
    mission = pw.load(EXAMPLES / "aircraft" / "mission.xml")
    (row,) = json.loads(run("--count", "4", "--risk", "--json").stdout)["flights"]
    assert [row[k] for k in ("unreliability", "reliability", "risk")] == close(
        list(written_out(mission, 4))
    )
    target = str(1.001 * row["unreliability"])
    found = json.loads(run("--target-unreliability", target, "--json").stdout)
    assert (found["most_flights"], [r["count"] for r in found["flights"]]) == (4, [4, 5])
    assert json.loads(run("--target", "0", "--json").stdout)["most_flights"] == "inf"
    assert "flights that meet the target  0" in run("--target", "1").stdout
    assert "any number" in run("--target", "0").stdout
    assert "1,000" in run("--count", "1,1000").stdout
    assert run("--count", "2", "--csv").stdout.startswith("count,unreliability,reliability")


@pytest.mark.parametrize(
    "arguments", [[], ["--count", "1.5"], ["--target", "2"], ["--count", "1", "--target", "0.9"]]
)
def test_wrong_usage(arguments):
    assert run(*arguments).exit_code == 2
