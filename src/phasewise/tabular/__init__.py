"""One description of a result's tables, for the terminal, notebooks, pandas and the report.

A result class inherits `Tabular` and describes itself as `Sheet`s of `Column`s. This layer lies
below every result, and imports nothing heavy until a conversion needs it.
"""

from phasewise.tabular.mixin import Tabular
from phasewise.tabular.numbers import between, figure, precise, probability
from phasewise.tabular.sheet import Column, Sheet
from phasewise.tabular.text import printable

__all__ = [
    "Column",
    "Sheet",
    "Tabular",
    "between",
    "figure",
    "precise",
    "printable",
    "probability",
]
