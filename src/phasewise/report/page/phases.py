"""The phases, with their conditions and their shares of the risk; and the curve."""

from collections.abc import Mapping

from phasewise.model.mission import Mission
from phasewise.model.phase import PerComponent
from phasewise.report.page.blocks import Block, Folded, Heading, Table, Words
from phasewise.report.page.inquiry import Inquiry
from phasewise.report.page.pictures import plotted
from phasewise.report.page.trees import tree_numbers
from phasewise.tabular import Column, Sheet, precise
from phasewise.tabular.curves import curve_columns

_SPLIT = (
    "Each figure is the probability that the mission's first failure falls there: on entering the "
    "phase, from failures that earlier phases tolerated (transition), or later in it (in phase)."
)
_AT_ENDS = "Each figure is the probability that the first check to fail is at this phase's end."


def phases(inquiry: Inquiry) -> list[Block]:
    return [
        *inquiry.attempt("the figures by phase", lambda: _figures(inquiry)),
        Heading("Conditions"),
        Table(_conditions(inquiry.mission._as_written)),
    ]


def _figures(inquiry: Inquiry) -> list[Block]:
    result = inquiry.result
    (sheet,) = result._sheets()
    if not sheet.columns:
        return [inquiry.leave_out("the figures by phase", "bounds on the total do not give them")]
    blocks: list[Block] = [Words(_SPLIT if inquiry.mission.check == "continuous" else _AT_ENDS)]
    if not result.exact:
        blocks.append(Words("These figures are estimates, and are not exact.", "warning"))
    blocks.append(Table(Sheet([_numbers(inquiry.mission), *sheet.columns])))
    if len(result.phases) > 1:
        blocks.append(plotted(result, "The probability of failing in each phase."))
    return blocks


def _numbers(mission: Mission) -> Column:
    """The plots go by these where names do not fit."""
    return Column("no.", range(1, len(mission.phases) + 1))


def _conditions(mission: Mission) -> Sheet:
    """A setting that no phase makes has no column."""
    phases = mission.phases
    trees = [f"tree {number}" if number else "none" for number in tree_numbers(mission)]
    columns = [
        _numbers(mission),
        Column("phase", [phase.name for phase in phases]),
        Column("duration", [phase.duration for phase in phases], precise),
        Column("tree", trees),
    ]
    settings = {
        "acceleration": ([_setting(p.acceleration, "1") for p in phases], "1"),
        "coverage": ([_setting(p.coverage, "1") for p in phases], "1"),
        "repair rate": ([_setting(p.repair_rate, "their own") for p in phases], "their own"),
        "house events set": ([_houses(p.houses) for p in phases], "none"),
    }
    columns += [
        Column(name, texts) for name, (texts, usual) in settings.items() if {*texts} != {usual}
    ]
    return Sheet(columns)


def _setting(given: PerComponent | None, usual: str) -> str:
    if not isinstance(given, Mapping):
        return usual if given is None else precise(given)
    rest = precise(given[...]) if ... in given else usual
    own = [f"{name}: {precise(value)}" for name, value in given.items() if name is not ...]
    return "; ".join([*own, f"the others: {rest}"]) if own else rest


def _houses(houses: Mapping[str, bool]) -> str:
    by_value = {
        word: ", ".join(name for name, value in houses.items() if value is wanted)
        for word, wanted in (("true", True), ("false", False))
    }
    return "; ".join(f"{word}: {names}" for word, names in by_value.items() if names) or "none"


def curve(inquiry: Inquiry) -> list[Block]:
    inquiry.need_exact()
    result = inquiry.result
    caption = "The probability that the system has failed by each time."
    if not result.exact:
        caption += f" It is {'an estimate' if result.samples else 'a pair of bounds'}."
    with inquiry.timed("working out its points"):
        blocks: list[Block] = [plotted(inquiry.solver, caption)]
    if result.exact:
        data = {column.name: column.values for column in result._sheets()[0].data or ()}
        figures = {name: data[name] for name in ("unreliability", "reliability")}
        table = Sheet(curve_columns({name: data[name] for name in ("phase", "end")}, figures))
        blocks.append(Folded("At the end of each phase, before the next begins", [Table(table)]))
    return blocks
