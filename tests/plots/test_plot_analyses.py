"""Importance, cut sets and costs, against the results that they show."""

import math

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
    reads,
    rows_of,
    two_phases,
)

import phasewise as pw


def importance(values, measure="birnbaum", columns=("component",), **more):
    return pw.Importance(
        measure=measure,
        effect="mission",
        cause="mission",
        probability=0.1,
        columns=columns,
        values=dict(sorted(values.items(), key=lambda item: -item[1])),
        **more,
    )


def ends(ax):
    return [bar.get_x() + bar.get_width() for bar in marked(ax, "values")]


def figures(ax):
    return [reads(text) for text in ax.texts]


def test_the_largest_on_either_side_are_kept_and_the_rest_counted():
    ax = drawn(importance({"a": 0.5, "b": 0.01, "c": 0.0, "d": -0.75}), top=2)
    assert (rows_of(ax), ends(ax)) == (["a", "d"], [0.5, -0.75])
    assert figures(ax) == ["0.5", "\N{MINUS SIGN}0.75"]
    assert "2 not shown" in ax.get_xlabel()


@pytest.mark.parametrize(("height", "top", "rows"), [(4.8, None, 20), (2, None, 9), (4.8, 40, 40)])
def test_rows_of_500_components_do_not_overlap(height, top, rows):
    found = importance({f"component {i}": 1 / (i + 1) for i in range(500)})
    ax = laid_out(pw.plot(found, ax=new_axes((6, height)), top=top))
    assert rows_of(ax) == list(found.values)[:rows]
    assert f"{500 - rows} not shown" in ax.get_xlabel()
    assert not overlapping(ax.get_yticklabels())


def test_a_ratio_starts_at_one_and_infinity_outruns_the_rest():
    ax = drawn(importance({"a": math.inf, "b": 4.0, "c": 1 + 2e-7}, "rrw"))
    assert [bar.get_x() for bar in ax.patches] == [1, 1, 1]
    (bar,) = marked(ax, "infinite")
    assert 1 + bar.get_width() == pytest.approx(ax.get_xlim()[1])
    assert ax.get_xlim()[1] > 4.5
    assert figures(ax) == ["∞", "4", "1.0000002"]


def test_a_log_scale_has_points_and_refuses_negative_values():
    ax = drawn(importance({"a": 1e6, "b": 2.0}, "raw"))
    assert (ax.get_xscale(), data(ax, "values")[0].tolist()) == ("log", [1e6, 2])
    with pytest.raises(pw.ModelError, match=r"cannot show -0\.1, the value of 'b'"):
        drawn(importance({"a": 0.5, "b": -0.1}), log=True)


def test_pairs():
    found = pw.importance(two_phases(), "joint-birnbaum")
    ax = drawn(found)
    assert (rows_of(ax), ends(ax)) == (["a & b"], [found.values["a", "b"]])


def test_names_that_are_shortened_alike_are_told_apart():
    names = [f"{'long ' * 20}{letter}{' tail' * 20}" for letter in "AB"]
    rows = rows_of(drawn(importance(dict.fromkeys(names, 1.0))))
    assert rows[0] != rows[1]
    assert all("…" in row for row in rows)


def test_map_has_the_phases_in_the_missions_order():
    a, b = pw.Component("a", pw.Exponential(1e-3)), pw.Component("b", pw.Exponential(1e-2))
    mission = pw.Mission(pw.Phase(name, d, a | b) for name, d in {"z": 1, "m": 9, "a": 3}.items())
    found = pw.importance(mission, "criticality", by="phase")
    ax = laid_out(drawn(found))
    assert [reads(text) for text in phase_names(ax)] == ["z", "m", "a"]
    assert rows_of(ax) == ["b", "a"]
    assert ax.yaxis_inverted()
    cells = ax.collections[0].get_array().tolist()
    assert cells == [[found.values[row, phase] for phase in "zma"] for row in "ba"]


def by_phase(values, measure="birnbaum"):
    table = {("a", f"p{i}"): value for i, value in enumerate(values)}
    return importance(table, measure, ("component", "phase"), phases=tuple(p for _, p in table))


def test_map_colours():
    signed = drawn(by_phase([0.2, -0.5])).collections[0].norm
    assert [signed(value) for value in (-0.5, 0, 0.5)] == [0, 0.5, 1]
    ax = drawn(by_phase([1e-9, 0.0, 0.1, math.inf]))
    assert ax.collections[0].norm(1e-5) == pytest.approx(0.5)
    assert ax.collections[0].get_array().mask.tolist() == [[False, True, False, True]]
    assert "grey: zero or infinite" in ax.get_xlabel()
    assert figures(ax) == ["1e-9", "0", "0.1", "∞"]


def test_map_needs_phases():
    with pytest.raises(pw.ModelError, match='by="phase"'):
        drawn(importance({"a": 1.0}), kind="map")


def test_cut_sets_count_those_beyond_the_limit():
    found = pw.cut_sets(two_phases(), limit=1)
    ax = drawn(found)
    assert ends(ax) == [found.cut_sets[0].probability]
    assert f"{found.count - 1} not shown" in ax.get_xlabel()


@pytest.fixture(scope="module")
def plant():
    a, b = pw.Component("a", pw.Fixed(0.1)), pw.Component("b", pw.Fixed(0.2))
    return pw.Analysis(pw.Mission([pw.Phase("run", 1, a & b)]))


OFFERS = [pw.Improvement(n, x, k * x * x) for n, k in (("b", 80), ("a", 20)) for x in (1, 0, 0.5)]


def test_cost_curve(plant):
    costs = plant.cost({"mission": 1000}, OFFERS)
    ax = drawn(costs)
    assert legend_of(ax) == ["a", "b", "best: 50% saves 5"]
    x = np.array([0, 0.5, 1])
    for line, k in zip(marked(ax, "curve"), (20, 80), strict=True):
        assert line.get_xydata() == pytest.approx(np.c_[100 * x, k * x * x - 20 * x])
    assert data(ax, "best").ravel() == pytest.approx([50, -5])
    assert "1 not shown" in drawn(costs, top=1).get_xlabel()
    assert ends(drawn(costs.best)) == pytest.approx([5, 0, -10, -5])


def test_costs_without_offers_show_their_parts(plant):
    costs = plant.cost({"mission": 1000}, direct_costs={"b": 500})
    ax = drawn(costs)
    assert (rows_of(ax), ends(ax)) == (["b", "system, mission"], pytest.approx([100, 20]))
    with pytest.raises(pw.ModelError, match="no cost curve"):
        drawn(costs, kind="curve")


def test_offers_and_a_selection(plant):
    assert marked(drawn(OFFERS), "curve")[0].get_xydata().tolist() == [[0, 0], [50, 20], [100, 80]]
    assert data(drawn(OFFERS[0]), "curve").tolist() == [[100], [80]]
    ax = drawn(plant.improve([OFFERS[2], OFFERS[5]], budget=6))
    assert (rows_of(ax), ends(ax)) == (["a by 50%"], [5])
    assert "0.02 → 0.01" in ax.get_xlabel()
