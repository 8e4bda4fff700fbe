"""What a result inherits to show itself in a notebook and to convert to pandas."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from phasewise.errors import ModelError, suggest
from phasewise.tabular.sheet import Sheet

if TYPE_CHECKING:
    import pandas


class Tabular:
    """A result that describes its tables in `_sheets`, the main one first."""

    __slots__ = ()

    def _sheets(self) -> Sequence[Sheet]:
        raise NotImplementedError

    def _repr_html_(self) -> str:
        from phasewise.tabular.markup import for_notebook

        return for_notebook(self._sheets())

    def to_pandas(self, table: str | None = None) -> "pandas.DataFrame":
        """The result's main table, or the one named, with all its rows and at full precision.

        The frame's `attrs` has the totals and the notices.

        Raises `ModelError` for a table that the result does not have.

        >>> import phasewise as pw
        >>> pump = pw.Component("pump", pw.Fixed(0.25))
        >>> frame = pw.solve(pw.Mission([pw.Phase("run", 8, pump)])).to_pandas()
        >>> frame["failure"].tolist(), frame.attrs["exact"]
        ([0.25], True)
        """
        from phasewise.tabular.frames import as_frame

        sheets = self._sheets()
        wanted = [sheet for sheet in sheets if table is None or sheet.name == table]
        if not wanted:
            known = [sheet.name for sheet in sheets if sheet.name]
            raise ModelError(f"this result has no table {table!r:.60}{suggest(str(table), known)}")
        return as_frame(wanted[0], dict.fromkeys(n for sheet in sheets for n in sheet.notices))
