"""A table, described apart from how it is drawn."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from phasewise.errors import Problem
from phasewise.tabular.numbers import figure, probability

Values = Any
"""A sequence or a one-dimensional array."""


class Column(NamedTuple):
    """Values at full precision. They become text only when a row is shown.

    >>> column = Column("in_phase", [1.0], probability, using=([1e-20],), heading="in phase")
    >>> column.title, column.text(0)
    ('in phase', '1 - 1e-20')
    """

    name: str
    """Its name in pandas and in CSV."""
    values: Values
    show: Callable[..., str] = figure
    """Gives a number's text. It is not asked about text or None, nor by default about an int."""
    using: Sequence[Values] = ()
    """Further arguments of `show`, by row: a probability's complement, or an interval's top."""
    heading: str | None = None
    """What people read in place of the name."""

    @property
    def title(self) -> str:
        return self.name if self.heading is None else self.heading

    @property
    def is_words(self) -> bool:
        """Words align to the left, and numbers to the right."""
        return not len(self.values) or isinstance(self.values[0], str)

    def text(self, row: int) -> str:
        value = self.values[row]
        if value is None:
            return "-"
        if isinstance(value, str) or (isinstance(value, int) and self.show is figure):
            return str(value)
        return self.show(value, *(more[row] for more in self.using))


class Sheet(NamedTuple):
    """A table and the lines that go with it. It may have no columns, and only `totals`.

    >>> sheet = Sheet([Column("pump", ["a", "b"]), Column("cost", [2.0, 1 / 3])])
    >>> sheet.length, sheet.texts(1)
    (2, ['b', '0.333333'])
    """

    columns: Sequence[Column]
    totals: Sequence[tuple[str, str]] = ()
    """Labelled lines, as text. Here a result says whether it is exact."""
    notices: Sequence[Problem] = ()
    name: str = ""
    """What `to_pandas` knows it by, and its caption where a result has several tables."""
    note: str = ""
    """A sentence on how to read it, for a notebook and the report."""
    data: Sequence[Column] | None = None
    """The columns for pandas, if they are not those shown."""
    attrs: Mapping[str, Any] = MappingProxyType({})
    """What the totals say, at full precision, for the data frame's `attrs`."""
    headline: bool = False
    """Whether the first of the totals is the answer, to be set in bold."""

    @property
    def length(self) -> int:
        return len(self.columns[0].values) if self.columns else 0

    def texts(self, row: int) -> list[str]:
        return [column.text(row) for column in self.columns]


def columns_of(
    names: Sequence[str], rows: Iterable[Sequence[Any]], probabilities: Collection[str] = ()
) -> list[Column]:
    """Columns from rows. The names are our own, so their underscores are read as spaces."""
    listed = list(rows)
    return [
        Column(
            name,
            [row[index] for row in listed],
            probability if name in probabilities else figure,
            heading=name.replace("_", " "),
        )
        for index, name in enumerate(names)
    ]
