"""The report's sections on importance and on cut sets."""

import math
from collections.abc import Sequence
from functools import partial

from phasewise.analysis import Analysis, Importance, cut_sets, resolving
from phasewise.errors import BudgetError
from phasewise.report.page.blocks import Block, Folded, Heading, Points, Table, Words
from phasewise.report.page.inquiry import Inquiry
from phasewise.report.page.pictures import bars_height, plotted
from phasewise.tabular import Column, Sheet, figure

_CUT_SETS = 100
_OPEN_COUNTS = 8
_MEANINGS = {
    "criticality": "The share of the risk that goes if this component never fails.",
    "birnbaum": "How fast the risk changes with this component's probability of failing.",
    "raw": "Risk achievement worth: the factor by which the risk grows if it fails at the worst "
    "time.",
    "rrw": "Risk reduction worth: the factor by which the risk falls if it never fails.",
    "rate-sensitivity": "By how many percent the risk changes if this rate rises by one percent.",
}
_ON_DIAGRAM = ("criticality", "birnbaum", "raw", "rrw")
_SOLVES_PER_RATE = 4


def importance(inquiry: Inquiry) -> list[Block]:
    if not inquiry.mission.components:
        return [Words("The mission has no components.")]
    inquiry.need_exact()
    analysis = Analysis(inquiry.mission, progress=inquiry.budget.progress, **inquiry.limits)
    blocks: list[Block] = []
    if not inquiry.result.exact:
        blocks.append(Words("Importance comes from an exact method, unlike the answer.", "note"))
    if obstacle := analysis._structure.obstacle:
        text = f"Only measures that are found by solving again are offered here: {obstacle}."
        blocks.append(Words(text))
        for measure in ("rrw", "rate-sensitivity"):
            work = partial(_by_solving, inquiry, analysis, measure)
            blocks += [Heading(measure), *inquiry.attempt(f"the measure {measure}", work)]
        return blocks
    return blocks + _on_diagram(inquiry, analysis)


def _on_diagram(inquiry: Inquiry, analysis: Analysis) -> list[Block]:
    found = [analysis.importance("birnbaum")]
    blocks: list[Block] = []
    if found[0].probability:
        found = [analysis.importance(measure) for measure in _ON_DIAGRAM]
    else:
        why = "they are relative to the probability of failing, which is 0"
        blocks.append(inquiry.leave_out("the measures criticality, raw and rrw", why))
    for each in found:
        inquiry.note(each.notices, "importance")
    leading = found[0]
    columns = [*leading._sheets()[0].columns]
    columns += [
        Column(f.measure, [f.values.get(key) for key in leading.values], _brief) for f in found[1:]
    ]
    blocks += [
        _bars(leading),
        Table(Sheet(columns)),
        Points([(f"{each.measure}.", _MEANINGS[each.measure]) for each in found]),
    ]
    if len(inquiry.mission.phases) > 1:
        work = partial(_map, analysis, leading)
        blocks += [Heading("By phase"), *inquiry.attempt("importance by phase", work)]
    return blocks


def _brief(value: float) -> str:
    """Beside other measures, one that is nearly 1 has room for three digits of the difference."""
    text = figure(value)
    if f"{value:.6g}" == "1" and text != "1":
        return repr(round(value, 2 - math.floor(math.log10(abs(value - 1)))))
    return text


def _bars(found: Importance) -> Block:
    return plotted(found, _MEANINGS[found.measure], bars_height(len(found.values)))


def _map(analysis: Analysis, whole: Importance) -> list[Block]:
    found = analysis.importance(whole.measure, by="phase")
    caption = (
        f"The {found.measure} of each component's failing in each phase, to the whole mission."
    )
    return [plotted(found, caption, bars_height(len(whole.values)) + 0.9)]


def _by_solving(inquiry: Inquiry, analysis: Analysis, measure: str) -> list[Block]:
    _check_time(inquiry, measure)
    found = analysis.importance(measure)
    inquiry.note(found.notices, "importance")
    if not found.values:
        return [Words("The mission has no rate to vary.")]
    return [_bars(found), Table(found._sheets()[0]._replace(totals=()))]


def _check_time(inquiry: Inquiry, measure: str) -> None:
    """Each solution would have the time limit to itself, and there are many of them."""
    mission, budget = inquiry.mission, inquiry.budget
    solves = len(mission.components)
    if measure == "rate-sensitivity":
        solves = _SOLVES_PER_RATE * sum(
            resolving.ways(c)
            + len(c.repair_rate)
            + sum(bool(phase.repair_rate_of(c)) for phase in mission.phases)
            for c in mission.components.values()
        )
    if solves * inquiry.seconds_to_solve_again > budget.seconds:
        what = f"solving the mission {solves:,} more times"
        raise BudgetError(budget.shortage(what, "time", "so it was not begun"))


def minimal_cut_sets(inquiry: Inquiry) -> Sequence[Block]:
    options = {"limit": _CUT_SETS, "progress": inquiry.budget.progress, **inquiry.limits}
    found = cut_sets(inquiry.mission, **options)
    inquiry.note(found.notices, "cut sets")
    (sheet,) = found._sheets()
    text = (
        "A minimal cut set is a smallest set of failures that fails the mission if all have "
        "happened by the end of its phase. One that contains a set of a later phase is not "
        "counted. Sets overlap, so their probabilities do not add up to the unreliability."
    )
    counts: list[Block] = [Table(Sheet((), sheet.totals))]
    if len(sheet.totals) > _OPEN_COUNTS:
        by_phase = Folded("The counts by phase", [Table(Sheet((), sheet.totals[1:]))])
        counts = [Table(Sheet((), sheet.totals[:1])), by_phase]
    return [Words(text), *counts, Table(sheet._replace(totals=()))]
