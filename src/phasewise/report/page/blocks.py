"""What a report is made of. All text here is plain; the template escapes it."""

import os
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from phasewise.errors import Origin
from phasewise.tabular import Sheet

MOST_NAMES = 8


class Words(NamedTuple):
    text: str
    style: str = ""
    """A class of the style sheet: "note", "warning" or "missing"."""


class Heading(NamedTuple):
    text: str
    anchor: str = ""


class Points(NamedTuple):
    """A list, each point with the words that lead it, if any."""

    points: Sequence[tuple[str, str]]


class Table(NamedTuple):
    sheet: Sheet
    style: str = ""


class Picture(NamedTuple):
    svg: bytes
    width: int
    """In CSS pixels, as is the height."""
    height: int
    caption: str


class Folded(NamedTuple):
    """A part that opens on a click, and in print."""

    summary: str
    blocks: Sequence["Block"]


Block: TypeAlias = Words | Heading | Points | Table | Picture | Folded


class Section(NamedTuple):
    anchor: str
    title: str
    blocks: Sequence[Block]


def counted(count: int, noun: str) -> str:
    """
    >>> counted(1, "phase"), counted(1200, "gate")
    ('1 phase', '1,200 gates')
    """
    return f"{count:,} {noun}{'s' * (count != 1)}"


def places(origins: Sequence[Origin | None], otherwise: str = "Python") -> list[str]:
    """For a column: without the folder that they all share, which the inputs give.

    >>> places([Origin("plant/data.xml", 3), Origin("plant/more/data.csv"), None])
    ['data.xml:3', 'more/data.csv', 'Python']
    """
    shared = os.path.commonprefix([at.file for at in origins if at])  # noqa: RUF071
    start = max(shared.rfind("/"), shared.rfind(os.sep)) + 1
    return [str(origin)[start:] if origin else otherwise for origin in origins]


def named(names: Iterable[str], most: int = MOST_NAMES) -> str:
    """Names within a sentence, with a count of those that do not fit.

    >>> named("abc"), named("abc", 2)
    ('“a”, “b” and “c”', '“a”, “b” and 1 more')
    """
    quoted = [f"“{name}”" for name in names]
    if len(quoted) > most:
        quoted[most:] = [f"{len(quoted) - most:,} more"]
    return " and ".join(filter(None, [", ".join(quoted[:-1]), *quoted[-1:]]))
