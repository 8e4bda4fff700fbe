"""The values of uncertain numbers, for given values of their variates."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from phasewise.errors import ModelError, Range
from phasewise.lifetimes.base import Floats, floats
from phasewise.lifetimes.uncertain import DERIVED, Uncertain, Variate


class Draws:
    """`columns` has a value of each variate for every sample. Any other variate is left alone."""

    def __init__(self, columns: Mapping[Variate, Floats], count: int) -> None:
        self._columns = {variate[:2]: column for variate, column in columns.items()}
        self.count = count
        self.moved: dict[str, int] = {}
        """By label, how many draws were beyond a limit such as 0 or 1, and are now at it."""
        self._seen: set[int] = set()
        self._values: dict[int, Floats] = {}
        self._kept: list[Uncertain] = []  # so that their ids stay their own

    def of(self, number: Uncertain, label: str) -> Floats | None:
        """None if it depends on none of the variates. `label` names it in messages."""
        self._kept.append(number)
        for part in number._parts(self._seen):
            found = [self._known(argument) for argument in part._arguments]
            if any(each is not None for each in found):
                arguments = [
                    getattr(argument, "value", argument) if each is None else each
                    for argument, each in zip(part._arguments, found, strict=True)
                ]
                values = self._applied(part, arguments, label)
                self._values[id(part)] = self._limited(values, part._limits, label)
        return self._values.get(id(number))

    def _applied(self, part: Uncertain, arguments: list[Any], label: str) -> Floats:
        def call(samples: slice, count: int) -> Floats:
            some = (each[samples] if np.ndim(each) else each for each in arguments)
            with np.errstate(all="ignore"):
                return np.broadcast_to(floats(part._function(*some)), count)

        if part._text != DERIVED or isinstance(part._function, np.ufunc):
            return call(slice(None), self.count)
        advice = f"the function that gives {label} must take arrays, and treat each sample apart"
        try:
            values = call(slice(None), self.count)
            ends = np.concatenate([call(slice(1), 1), call(slice(-1, None), 1)])
        except (TypeError, ValueError) as error:
            raise ModelError(f"{advice}: {error}") from error
        if not np.allclose(ends, values[[0, -1]], rtol=1e-9, atol=0, equal_nan=True):
            raise ModelError(f"{advice}, as np.maximum does and np.max does not")
        return values

    def _known(self, argument: object) -> Floats | None:
        if isinstance(argument, Variate):
            return self._columns.get(argument[:2])
        return self._values.get(id(argument)) if isinstance(argument, Uncertain) else None

    def _limited(self, values: Floats, allowed: Range | None, label: str) -> Floats:
        if allowed is None:
            return values
        inside = np.clip(values, allowed.low, allowed.high)
        # A probability or a rate has a meaning at its limit. A scale or a shape of zero has none.
        hopeless = ~np.isfinite(inside) | ((inside != values) & (allowed.low == math.ulp(0.0)))
        if hopeless.any():
            raise ModelError(
                f"{label} must be {allowed.wording}, and {hopeless.sum():,} of {self.count:,} "
                f"draws are not, such as {values[hopeless][0]:.6g}; give it a distribution within "
                "that range"
            )
        if moved := int((inside != values).sum()):
            self.moved[label] = moved
        return inside
