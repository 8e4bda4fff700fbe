"""The outlines of the standard symbols, in inches. Each hangs from the origin, and y runs down."""

import numpy as np

from phasewise.lifetimes.base import Floats

HEIGHT, HALF = 0.36, 0.2
_BUBBLE = 0.035  # radius
_DIP = 0.06  # of an OR's base
_POSITIVE = {"nand": "and", "nor": "or", "xnor": "xor", "not": "not"}
_STEPS = np.linspace(0, 1, 9)[:, None]


def _curve(*points: tuple[float, float]) -> Floats:
    start, control, end = np.array(points)
    return np.asarray(
        (1 - _STEPS) ** 2 * start + 2 * _STEPS * (1 - _STEPS) * control + _STEPS**2 * end
    )


def _arc(y: float, radius: float, turn: float) -> Floats:
    angles = np.linspace(0, turn * 2 * np.pi, int(24 * turn) + 1)
    return np.column_stack([radius * np.cos(angles), y - radius * np.sin(angles)])


def _base(y: float) -> Floats:
    return _curve((HALF, y), (0, y - 2 * _DIP), (-HALF, y))


def _or(top: float, bottom: float) -> Floats:
    bend = top + 0.3 * (bottom - top)
    right = _curve((0, top), (HALF, bend), (HALF, bottom))
    return np.concatenate([right, _base(bottom), right[::-1] * (-1, 1)])


def _body(symbol: str, top: float) -> tuple[list[Floats], float, float]:
    if symbol == "and":
        corners = [(-HALF, HEIGHT), (HALF, HEIGHT)]
        return [np.concatenate([_arc(top + HALF, HALF, 0.5), corners])], top / 2 + 0.215, HEIGHT
    if symbol in ("or", "atleast"):
        return [_or(top, HEIGHT)], top / 2 + 0.2, HEIGHT - _DIP
    if symbol == "xor":
        second = _base(HEIGHT + 0.035)
        shapes = [_or(top, HEIGHT - 0.01), np.concatenate([second, second[::-1]])]
        return shapes, top / 2 + 0.19, HEIGHT - _DIP + 0.035
    if symbol == "basic":
        return [_arc(0.14, 0.14, 1)], 0.14, 0.28
    if symbol == "house":
        walls = [(0, 0), (HALF - 0.02, 0.12), (HALF - 0.02, 0.31), (0.02 - HALF, 0.31)]
        return [np.array([*walls, (0.02 - HALF, 0.12)])], 0.205, 0.31
    bottom = HEIGHT if symbol == "not" else 0.33
    half = HALF if symbol == "not" else HALF - 0.025
    return [np.array([(0, top), (half, bottom), (-half, bottom)])], bottom - 0.075, bottom


def outline(symbol: str) -> tuple[list[Floats], float, float]:
    """The polygons of a symbol, the height of its mark, and that at which its inputs leave it.

    >>> len(outline("and")[0]), len(outline("nand")[0])
    (1, 2)
    """
    if symbol not in _POSITIVE:
        return _body(symbol, 0.0)
    shapes, mark, foot = _body(_POSITIVE[symbol], 2 * _BUBBLE)
    return [*shapes, _arc(_BUBBLE, _BUBBLE, 1)], mark, foot
