"""Curves and failure by phase, against closed forms."""

from decimal import Decimal

import numpy as np
import pytest
from plot_support import (
    data,
    drawn,
    laid_out,
    legend_of,
    marked,
    new_axes,
    overlapping,
    phase_names,
    ticks_of,
    two_phases,
    two_phases_at,
)

import phasewise as pw


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=0)


def value_of(label):
    one, _, rest = label.partition(" \N{MINUS SIGN} ")
    return Decimal(one) - Decimal(rest or 0)


def bounds_of(ax, gid):
    """For each time, the bottom and the top of a band."""
    x, y = marked(ax, gid)[0].get_paths()[0].vertices.T
    return np.array([(y[x == t].min(), y[x == t].max()) for t in np.unique(x)]).T


def test_curve_and_its_jump():
    ax = drawn(two_phases())
    times, values = data(ax, "curve")
    assert values == close(two_phases_at(times))
    assert (times[0], times[-1]) == (0, 8.1)
    assert 8 - times[times < 8].max() < 1e-9
    x, y = data(ax, "jumps")[:, :2]
    assert list(x) == [8, 8]
    assert y == close([np.expm1(-0.08) ** 2, -np.expm1(-0.16)])
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("time", "unreliability")


def test_no_jump_is_marked_where_there_is_none():
    pump = pw.Component("pump", pw.Exponential(0.1))
    assert not marked(drawn(pw.Mission([pw.Phase("a", 1, pump), pw.Phase("b", 2, pump)])), "jumps")


def test_scale_is_logarithmic_only_where_a_phase_would_vanish():
    assert drawn(two_phases(1e-2)).get_yscale() == "linear"
    assert drawn(two_phases(1e-6)).get_yscale() == "log"
    assert drawn(two_phases(1e-6), log=False).get_yscale() == "linear"
    assert drawn(pw.Mission([pw.Phase("idle", 1)]), log=True).get_yscale() == "linear"


@pytest.mark.parametrize("log", [None, True])
@pytest.mark.parametrize("rate", [1e-2, 1e-6, 1e-9, 2e-13, 1e-21])
def test_ticks_of_reliability_say_what_is_drawn_there(rate, log):
    ax = drawn(two_phases(rate), kind="reliability", log=log, points=20)
    times, y = data(ax, "curve")
    flipped, failed = ax.yaxis_inverted(), two_phases_at(times, rate)
    assert flipped == bool(log or rate < 1e-20)
    y, failed = y[1:], failed[1:]  # a log scale leaves out the 0 at the start
    assert y == (close(failed) if flipped else pytest.approx(1 - failed, rel=0, abs=1e-15))
    ticks = ticks_of(ax.yaxis)
    assert len(set(ticks.values())) == len(ticks) >= 3
    for place, label in ticks.items():
        if flipped:
            assert float(label.partition("\N{MINUS SIGN} ")[2] or 0) == close(place)
        else:
            assert float(value_of(label)) == pytest.approx(place, rel=0, abs=1e-15)


def test_phase_end_is_steps():
    times, values = data(drawn(two_phases(check="phase-end")), "curve")
    assert times == close([0, 8, 8, 8.1, 8.1])
    first, last = np.expm1(-0.08) ** 2, -np.expm1(-0.162)
    assert values == close([0, 0, first, first, last])


def test_equal_phases_are_equally_wide_and_keep_their_times():
    ax = drawn(two_phases(), equal_phases=True)
    left, middle, right = ax.transData.transform([(0, 0), (8, 0), (8.1, 0)])[:, 0]
    assert middle - left == close(right - middle)
    assert list(ticks_of(ax.xaxis).values()) == ["0", "8", "8.1"]
    assert "equally wide" in ax.get_xlabel()
    assert marked(ax, "phase-bands")[0].get_paths()[0].vertices[:2, 0].tolist() == [8, 8.1]


@pytest.mark.parametrize(("count", "least"), [(3, 3), (20, 20), (200, 5)])
@pytest.mark.parametrize("equal", [False, True])
def test_names_of_phases_do_not_overlap_and_lead_to_their_phases(count, least, equal):
    pump = pw.Component("pump", pw.Exponential(1e-3))
    durations = [80 if i % 3 == 2 else 0.1 for i in range(count)]
    mission = pw.Mission(pw.Phase(f"phase {i}", d, pump) for i, d in enumerate(durations))
    ax = drawn(mission, equal_phases=equal, points=10)
    title = ax.set_title("a title")
    names, edges = phase_names(laid_out(ax)), np.cumsum([0, *durations])
    assert len(names) >= least
    assert not overlapping([*names, title])
    assert not overlapping(text for text in ax.get_xticklabels() if text.get_text())
    (leaders,) = ax.child_axes[0].collections
    leads = {end[0]: foot[0] for foot, _, end in leaders.get_segments()}
    for text in names:
        index = int(text.get_text().split()[1])
        time = (ax.transAxes - ax.transData).transform((leads[text.get_position()[0]], 0))[0]
        assert edges[index] < time < edges[index + 1]


def test_curves_share_axes_and_bands_go_when_phases_differ():
    ax = drawn(two_phases(), label="now")
    pw.plot(two_phases(2e-2), ax=ax, label="worn")
    assert legend_of(ax) == ["now", "jump on entering a phase", "worn"]
    assert len({line.get_color() for line in marked(ax, "curve")}) == 2
    assert [band.get_visible() for band in marked(ax, "phase-bands")] == [True]
    pw.plot(two_phases().with_phases(durations=[3, 9]), ax=ax)
    assert [band.get_visible() for band in marked(ax, "phase-bands")] == [False]
    assert ax.get_xlim()[1] >= 12


def repaired():
    a, b = (pw.Component(name, pw.Exponential(0.05), repair_rate=0.5) for name in "ab")
    return pw.Mission([pw.Phase("one", 8, a & b), pw.Phase("two", 2, a | b)])


@pytest.fixture(scope="module")
def simulator():
    return pw.Solver(repaired(), method="simulate", samples=200)


def test_simulated_curve_has_its_interval(simulator):
    ax = drawn(simulator, points=10)
    found = simulator.at(data(ax, "curve")[0])
    assert bounds_of(ax, "interval").tolist() == [found.lower.tolist(), found.upper.tolist()]
    assert legend_of(ax) == ["simulated (not exact)", "95% confidence at each point"]


def test_bounded_curve_says_so():
    solver = pw.Solver(repaired(), method="upper-bound")
    ax = drawn(solver, points=4, kind="reliability")
    times, values = data(ax, "curve")
    found = solver.at(times)
    assert values == close(1 - found.upper)
    assert bounds_of(ax, "interval")[1] == close(1 - found.lower)
    assert legend_of(ax) == ["bound on the safe side (not exact)", "between the bounds"]


def test_bounds_have_no_figures_by_phase():
    result = pw.solve(repaired(), method="upper-bound")
    ax = drawn(result)
    assert data(ax, "bounds")[1].tolist() == [result.lower, result.upper]
    assert "not exact, and there are no figures by phase" in ax.get_xlabel()


def test_a_curve_that_does_not_fit_gives_way_to_bounds():
    class Cramped(pw.Solver):
        def at(self, times):
            raise pw.BudgetError("too large")

    solver = Cramped(repaired(), method="upper-bound")
    ax = drawn(solver)
    assert data(ax, "bounds")[1].tolist() == [solver.solve().lower, solver.solve().upper]
    assert "there is no curve" in ax.get_xlabel()
    with pytest.raises(pw.BudgetError):
        drawn(Cramped(two_phases()))


def test_parts_of_a_phase_are_stacked_on_a_linear_scale():
    ax, q = drawn(pw.solve(two_phases())), -np.expm1(-0.08)
    entering = [0, 2 * q * (1 - q)]
    assert [bar.get_height() for bar in marked(ax, "transition")] == close(entering)
    assert [bar.get_y() for bar in marked(ax, "in_phase")] == close(entering)
    within = [q**2, (1 - q) ** 2 * -np.expm1(-0.002)]
    assert [bar.get_height() for bar in marked(ax, "in_phase")] == close(within)


def test_parts_decades_apart_are_points_and_zero_is_marked():
    result = pw.solve(two_phases(1e-12))
    ax = drawn(result)
    assert ax.get_yscale() == "log"
    assert not ax.patches
    assert data(ax, "in_phase")[1].tolist() == [phase.in_phase for phase in result.phases]
    assert data(ax, "transition")[1].tolist() == [result.phases[1].transition]
    assert data(ax, "no transition")[0].round().tolist() == [1]
    assert ax.get_ylim()[0] < result.phases[0].in_phase


def test_phase_end_has_one_part():
    result = pw.solve(two_phases(check="phase-end"))
    ax = drawn(result)
    assert [bar.get_height() for bar in ax.patches] == [p.failure for p in result.phases]
    assert legend_of(ax) == ["at the phase's end"]


@pytest.mark.parametrize(("log", "part"), [(False, "failure"), (True, "transition")])
def test_simulated_phases_have_their_intervals(simulator, log, part):
    result = simulator.solve()
    ax = drawn(result, log=log)
    lines = marked(ax, f"{part} interval")[0].get_segments()
    assert [tuple(line[:, 1]) for line in lines] == [p.intervals[part] for p in result.phases]
    assert "not exact: simulated from 200 missions" in ax.get_xlabel()


def test_sweep_is_sorted_along_its_input():
    hours = np.array([3.0, 1, 2])
    ax = drawn(pw.Solver(two_phases()).sweep(durations={"landing": hours}))
    x, y = data(ax, "curve")
    assert x.tolist() == [1, 2, 3]
    assert y == close(two_phases_at(8 + x))
    assert "landing" in ax.get_xlabel()


def test_sweep_of_several_inputs_is_not_joined():
    found = pw.Solver(two_phases()).sweep(durations={"cruise": [1, 2, 3], "landing": [9, 5, 7]})
    name = next(name for name in found.inputs if "landing" in name)
    ax = drawn(found, against=name)
    assert data(ax, "curve")[1] == close(-np.expm1(-0.02 * np.array([7, 10, 10])))
    assert ax.lines[0].get_linestyle() == "None"
    assert "also varied" in ax.get_xlabel()
    with pytest.raises(pw.ModelError, match="nothing named 'rate' was varied"):
        drawn(found, against="rate")


def test_availability():
    pump, times = pw.Component("pump", pw.Exponential(0.1), repair_rate=0.4), np.linspace(0, 9, 10)
    found = pw.Solver(pw.Mission([pw.Phase("run", 9, pump)])).availability(times)
    ax = pw.plot(found, ax=new_axes(), kind="availability")
    assert data(ax, "curve")[1] == close(0.8 + 0.2 * np.exp(-0.5 * times))
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("time", "availability")


@pytest.mark.parametrize("count", [5, 10**6])
def test_flights(count):
    pump = pw.Component("pump", pw.Weibull(scale=1e7, shape=2))
    flights = pw.Flights(pw.Mission([pw.Phase("run", 2, pump)]))
    n, failed = data(drawn(flights, count=count), "curve")
    assert (n[0], n[-1]) == (1, count)
    assert failed == close(-np.expm1(-((2 * n / 1e7) ** 2)))
    ax = drawn(flights, kind="risk", count=count)
    assert data(ax, "curve")[1] == close(-np.expm1(-4e-14 * (2 * n - 1)))
    assert ax.get_xscale() == ("linear" if count == 5 else "log")


@pytest.fixture(scope="module")
def spread():
    rate = pw.Uncertain("uniform", low=1e-3, high=3e-2)
    pump = pw.Component("pump", pw.Exponential(rate))
    return pw.uncertainty(pw.Mission([pw.Phase("run", 10, pump)]), samples=128, confidence=0.9)


def test_uncertainty_band(spread):
    ax, band = drawn(spread), spread.band()
    assert bounds_of(ax, "interval").tolist() == [band.lower.tolist(), band.upper.tolist()]
    for gid, values in {"curve": band.median, "mean": band.mean, "nominal": band.nominal}.items():
        assert data(ax, gid)[1].tolist() == values.tolist()
    assert "90% interval" in legend_of(ax)
    assert bounds_of(drawn(spread, kind="reliability"), "interval")[0] == close(1 - band.upper)


@pytest.mark.parametrize("log", [False, True])
def test_histogram_holds_every_sample(spread, log):
    ax = drawn(spread, kind="histogram", log=log)
    shares, edges, _ = marked(ax, "histogram")[0].get_data()
    assert shares.sum() == close(100)
    assert shares[0] == close(100 * np.mean(spread.unreliability < edges[1]))
    assert (data(ax, "lower")[0, 0], data(ax, "upper")[0, 0]) == spread.interval()


def test_drivers(spread):
    ax = drawn(spread, kind="drivers")
    assert [bar.get_width() for bar in ax.patches] == list(spread.drivers.values())


def test_a_steady_rise_from_zero_is_no_jump_on_a_log_scale():
    pump = pw.Component("pump", pw.Exponential(1e-3))
    mission = pw.Mission([pw.Phase("run", 5, pump)])
    times, failed = pw.plot(mission, ax=new_axes(), log=True).lines[0].get_data()
    assert np.isnan(failed[0])
    assert failed[1:] == close(-np.expm1(-1e-3 * times[1:]))


def test_equal_phases_are_shared_only_with_the_same_durations():
    mission = two_phases()
    ax = pw.plot(mission, ax=new_axes(), equal_phases=True)
    assert pw.plot(two_phases(1e-4), ax=ax, equal_phases=True) is ax
    with pytest.raises(pw.ModelError, match="give new axes"):
        pw.plot(mission.with_phases(durations=[1, 2]), ax=ax, equal_phases=True)
