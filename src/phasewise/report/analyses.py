"""The risk that remains, as the command shows it; and any sheet as CSV."""

import csv
import io
import re

from phasewise.solvers.result import Result
from phasewise.tabular import Sheet, probability
from phasewise.tabular.sheet import columns_of

# A spreadsheet would run such text as a formula; an apostrophe keeps it text.
_ACTIVE = re.compile(r"[\s']*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r]")


def risk_sheet(result: Result, time: float) -> Sheet:
    rows = (
        [p.name, max(p.start, time), p.end, p.transition, p.in_phase, p.failure]
        for p in result.phases
        if p.end > time or p.start >= time
    )
    totals = [
        ("remaining unreliability", probability(result.unreliability, result.reliability)),
        ("remaining reliability", probability(result.reliability, result.unreliability)),
    ]
    figures = ["transition", "in_phase", "failure"]
    columns = columns_of(["phase", "start", "end", *figures], rows, figures)
    return Sheet(columns, totals, result.notices)


def as_csv(sheet: Sheet) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(
        [f"'{cell}" if isinstance(cell, str) and _ACTIVE.match(cell) else cell for cell in row]
        for row in zip(*([c.name, *c.values] for c in sheet.columns), strict=True)
    )
    return text.getvalue()
