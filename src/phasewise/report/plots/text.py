"""Users' names as text in a plot: never markup, and cut to fit only where that shows."""

import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from matplotlib.font_manager import FontProperties, findfont, get_font

PLAIN: dict[str, Any] = {"usetex": False, "parse_math": True}
"""The properties of a `Text` under which `literal` holds, whatever the user's settings are."""

ELLIPSIS = "…"
_UNKNOWN_WIDTH = 1.15  # ems: more than any ideograph, or the box that stands in for one
_BREAKS = "-_/.,:;"
_LONGEST = 1000  # characters, beyond which a name is cut before it is measured


def visible(text: str) -> str:
    r"""The text, with control characters spelled out.

    >>> print(visible("a\tb"))
    a\tb
    """
    return "".join(
        c if c.isprintable() or unicodedata.category(c) == "Zs" else ascii(c)[1:-1] for c in text
    )


def literal(text: str) -> str:
    r"""A string that matplotlib shows as `text`, on one line, in a `Text` that is `PLAIN`.

    >>> print(literal("$x$ <b>"))
    \$x\$ <b>
    """
    escaped = visible(text).replace("$", r"\$")
    # A legend skips a label that begins with an underscore, so a space of no width goes first.
    return f"\u200b{escaped}" if escaped.startswith("_") else escaped


@lru_cache(maxsize=8192)
def _advance(font_file: str, character: str) -> float:
    font = get_font(font_file)
    if not font.get_char_index(ord(character)):
        return _UNKNOWN_WIDTH
    font.set_size(100, 72)
    return font.load_char(ord(character)).linearHoriAdvance / 65536 / 100


def _advances(text: str) -> list[float]:
    font_file = findfont(FontProperties())
    return [_advance(font_file, character) for character in text]


def width(text: str) -> float:
    """The width of one line in the default font, in ems."""
    return sum(_advances(text))


def _fitting(text: str, room: float) -> int:
    """How many of the first characters fit."""
    for count, advance in enumerate(_advances(text[:_LONGEST])):
        room -= advance
        if room < 0:
            return count
    return min(len(text), _LONGEST)


def shortened(text: str, room: float) -> str:
    """The text within `room` ems. The middle gives way, since names often differ at their ends.

    >>> shortened("auxiliary feedwater pump 12", 8)
    'auxilia…mp 12'
    """
    if _fitting(text, room) == len(text):
        return text
    half = (room - width(ELLIPSIS)) / 2
    return text[: _fitting(text, half)] + ELLIPSIS + text[len(text) - _fitting(text[::-1], half) :]


def wrapped(text: str, room: float, most_lines: int) -> str:
    """The text in lines of `room` ems, broken between words where it can be."""
    lines: list[str] = []
    while len(lines) < most_lines - 1 and (fit := max(_fitting(text, room), 1)) < len(text):
        places = text.rfind(" ", 0, fit + 1), max(text.rfind(c, 0, fit) for c in _BREAKS) + 1
        cut = next((place for place in places if place > fit // 3), fit)
        lines.append(text[:cut].rstrip(" "))
        text = text[cut:].lstrip(" ")
    return "\n".join([*lines, shortened(text, room)])


def fitted(names: Iterable[str], room: float, most_lines: int = 1) -> dict[str, str]:
    """By name, a `literal` label that fits. Names that would look alike get a number each.

    >>> list(fitted(["pump A of the loop", "pump B of the loop"], 7).values())
    ['pump…op (1)', 'pump…op (2)']
    """
    labels = {name: wrapped(visible(name), room, most_lines) for name in names}
    uses, number = Counter(labels.values()), 0
    for name, label in labels.items():
        if uses[label] > 1:
            number += 1
            labels[name] = wrapped(f"{visible(name)} ({number})", room, most_lines)
    return {name: "\n".join(map(literal, label.split("\n"))) for name, label in labels.items()}
