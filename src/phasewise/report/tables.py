"""Sheets as tables for the terminal."""

from collections.abc import Iterable, Mapping, Sequence

from rich import box
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from phasewise.solvers.result import Result
from phasewise.tabular import Sheet, precise, printable
from phasewise.tabular.curves import curve_columns

Curve = Sequence[Mapping[str, float]]
"""Points with a time, a probability and its complement; and if not exact, its lower and upper."""


def as_tables(*sheets: Sheet) -> RenderableType:
    """The sheets one below the other, each with its totals under it."""
    parts: list[RenderableType] = []
    for sheet in sheets:
        parts += [_table(sheet), ""] if sheet.length else []
        parts += [_totals(sheet), ""] if sheet.totals else []
    return Group(*parts[:-1])


def result_tables(result: Result, curves: Iterable[Curve] = ()) -> RenderableType:
    """The phases, the curves, and last the answer, where the eye comes to rest."""
    (sheet,) = result._sheets()
    return as_tables(sheet._replace(totals=()), *map(_curve, curves), sheet._replace(columns=()))


def _curve(points: Curve) -> Sheet:
    time, bad, good, *limits = ((name, [point[name] for point in points]) for name in points[0])
    labels = {time[0]: [precise(value) for value in time[1]]}
    return Sheet(curve_columns(labels, dict([bad, good]), [values for _, values in limits]))


def _table(sheet: Sheet) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column in sheet.columns:
        heading = Text(printable(column.title))
        table.add_column(heading, justify="left" if column.is_words else "right", overflow="fold")
    for row in range(sheet.length):
        table.add_row(*(Text(printable(cell)) for cell in sheet.texts(row)))
    return table


def _totals(sheet: Sheet) -> Table:
    totals = Table.grid(padding=(0, 2))
    for index, (label, text) in enumerate(sheet.totals):
        style = "bold" if sheet.headline and not index else ""
        totals.add_row(Text(printable(label)), Text(printable(text), style))
    return totals
