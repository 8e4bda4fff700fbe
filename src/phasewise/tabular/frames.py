"""A sheet as a pandas data frame."""

from collections.abc import Iterable

import pandas

from phasewise.errors import Problem
from phasewise.tabular.sheet import Sheet, Values


def as_frame(sheet: Sheet, notices: Iterable[Problem]) -> pandas.DataFrame:
    columns = sheet.columns if sheet.data is None else sheet.data
    # By position, since a user's name may be that of another column.
    frame = pandas.DataFrame({i: _series(c.values) for i, c in enumerate(columns)}, copy=True)
    frame.columns = [column.name for column in columns]
    frame.attrs = {**sheet.attrs, "notices": [str(notice) for notice in notices]}
    return frame


def _series(values: Values) -> pandas.Series:
    """A column that has no figures at all is still one of numbers."""
    missing = len(values) and all(value is None for value in values)
    return pandas.Series(values, dtype=float if missing else None)
