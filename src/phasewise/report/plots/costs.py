"""What failures and improvements cost."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from phasewise.analysis.cost import CostChange, Costs, Improvement
from phasewise.analysis.selection import Selection
from phasewise.errors import ModelError
from phasewise.report.plots.bars import draw_bars, left_out
from phasewise.report.plots.canvas import Canvas
from phasewise.report.plots.scales import label_ticks, number
from phasewise.report.plots.style import GREY, SERIES, finish, legend
from phasewise.report.plots.text import fitted, literal, shortened
from phasewise.tabular.numbers import probability

_MARKERS = "osD^vPX"
_FEW = 25  # offers on one line, each of which gets a marker


def _subject(one: Improvement) -> str:
    return one.component + f" in {one.cause}" * (one.cause != "mission")


def _offer(one: Improvement) -> str:
    return f"{_subject(one)} by {100 * one.reduction:.10g}%"


def _lines(
    canvas: Canvas, points: Sequence[tuple[Improvement, float]], top: int | None, y: str, which: str
) -> Axes:
    """A line for each component and cause, for those that go lowest."""
    lines: dict[str, list[tuple[float, float]]] = {}
    for one, value in points:
        lines.setdefault(_subject(one), []).append((100 * one.reduction, value))
    kept = sorted(lines, key=lambda name: min(v for _, v in lines[name]))[: top or len(SERIES)]
    ax, labels = canvas.axes(), fitted(kept, 16)
    for index, name in enumerate(kept):
        ax.plot(
            *zip(*sorted(lines[name]), strict=True),
            color=SERIES[index % len(SERIES)],
            marker=_MARKERS[index % len(_MARKERS)],
            markersize=5,
            markevery=1 if len(lines[name]) <= _FEW else len(lines[name]) // 10,
            label=labels[name],
            gid="curve",
        )
    ax.axhline(0, color=GREY, linewidth=0.8, zorder=1)
    label_ticks(ax.xaxis)
    label_ticks(ax.yaxis)
    notes = left_out(len(kept), len(lines), which)
    finish(ax, "cut in the component's probability of failing, %", y, grid="xy", notes=notes)
    return ax


def cost_curve(costs: Costs, canvas: Canvas, kind: str, *, top: int | None = None) -> Axes:
    if not costs.curve:
        raise ModelError("there is no cost curve without improvements: give cost() some")
    points = [(change.improvement, change.total) for change in costs.curve]
    ax = _lines(canvas, points, top, "change in the expected cost (below 0 pays)", "best")
    if best := costs.best:
        words = f"best: {100 * best.improvement.reduction:.10g}% saves {number(-best.total)}"
        ax.plot(
            [100 * best.improvement.reduction],
            [best.total],
            "o",
            markersize=12,
            markerfacecolor="none",
            color="black",
            label=words,
            gid="best",
        )
    legend(ax)
    return ax


def cost_parts(
    costs: Costs, canvas: Canvas, kind: str, *, top: int | None = None, log: bool | None = None
) -> Axes:
    items = [(f"system, {period}", cost) for period, cost in costs.periods.items()]
    items = sorted([*items, *costs.direct.items()], key=lambda item: -item[1])
    notes = [f"{number(costs.expected, 6)} in all"]
    return draw_bars(canvas, items, "expected cost", "failure of", top=top, log=log, notes=notes)


def cost_change(change: CostChange, canvas: Canvas, kind: str) -> Axes:
    items = [
        ("the improvement", change.improvement.cost),
        ("the component failing", change.direct),
        ("the system failing", change.system),
        ("total", change.total),
    ]
    notes = [literal(shortened(_offer(change.improvement), 30))]
    return draw_bars(canvas, items, "change in the expected cost", "cost of", notes=notes)


def offers(
    given: Improvement | Sequence[Improvement], canvas: Canvas, kind: str, *, top: int | None = None
) -> Axes:
    every = [given] if isinstance(given, Improvement) else given
    ax = _lines(canvas, [(one, one.cost) for one in every], top, "cost of the offer", "cheapest")
    legend(ax)
    return ax


def selection(chosen: Selection, canvas: Canvas, kind: str, *, top: int | None = None) -> Axes:
    items = sorted(((_offer(one), one.cost) for one in chosen.improvements), key=lambda i: -i[1])
    notes = [
        f"probability of failing: {probability(chosen.before)} → {probability(chosen.probability)}"
    ]
    notes += ["a better set may exist"] * (not chosen.optimal)
    x = f"cost ({number(chosen.cost, 6)} in all)"
    return draw_bars(canvas, items, x, "improvement chosen", top=top, notes=notes)
