"""Numbers as text."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

_DIGITS = 6
_MOST_NINES = 9
_ROUNDING = {-1: ROUND_FLOOR, 0: ROUND_HALF_EVEN, 1: ROUND_CEILING}


def _rounded(value: float, direction: int) -> Decimal:
    return Context(_DIGITS, _ROUNDING[direction]).create_decimal(repr(float(value)))


def probability(value: float | None, complement: float | None = None, *, toward: int = 0) -> str:
    """Six digits of a probability, or near 1, of its complement: only 1 itself shows as 1.

    `toward` is -1 or 1 to round a lower or an upper bound outward.

    >>> probability(0.99999), probability(1.0, 2e-17), probability(1.23456789e-7)
    ('0.99999', '1 - 2e-17', '1.23457e-07')
    """
    if value is None or math.isnan(value):
        return "-"
    if value < 0.99:
        return f"{float(_rounded(value, toward)):.{_DIGITS}g}"
    rest = _rounded(1 - value if complement is None else complement, -toward)
    if rest and rest < Decimal(10) ** -_MOST_NINES:
        return f"1 - {float(rest):.{_DIGITS}g}"
    return f"{(1 - rest).normalize():f}"


def between(low: float, high: float) -> str:
    """An interval of probabilities, rounded outward.

    >>> between(0.1234567, 0.1234568)
    'between 0.123456 and 0.123457'
    """
    return f"between {probability(low, toward=-1)} and {probability(high, toward=1)}"


def figure(value: float) -> str:
    """Six digits, or more where those would round it to 1: a ratio of 1 means no effect at all.

    >>> figure(1234.5678), figure(0.9999999)
    ('1234.57', '0.9999999')
    """
    text = f"{value:.6g}"
    return repr(float(value)) if text == "1" and abs(value - 1) > 1e-12 else text


def precise(value: float) -> str:
    """A time or another input, with the digits that a user is likely to have typed.

    >>> precise(0.1 + 0.2), precise(1 - 1e-11)
    ('0.3', '0.99999999999')
    """
    text = f"{value:.10g}"
    return figure(value) if text == "1" else text
