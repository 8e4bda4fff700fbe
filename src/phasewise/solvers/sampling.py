"""The options of the simulator."""

from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING

from phasewise.errors import ModelError, Range

if TYPE_CHECKING:
    from concurrent.futures import Executor

CONFIDENCE = 0.95
DEFAULT_PRECISION = 0.05
_PRECISION = Range(1e-6, 1.0, "a share between 1e-6 and 1, such as 0.05")


def whole_number(name: str, value: object, least: int) -> None:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise ModelError(f"{name} must be a whole number from {least} up, not {value!r:.60}")


@dataclass(frozen=True)
class Sampling:
    """None is an option that was not given."""

    seed: int | None = None
    precision: float | None = None
    samples: int | None = None
    workers: int | None = None
    executor: "Executor | None" = None
    """Plays the batches in place of `workers` threads."""

    def __post_init__(self) -> None:
        if self.workers is not None and self.executor is not None:
            raise ModelError("give workers or an executor, not both")
        if self.precision is not None:
            _PRECISION.check("the precision", self.precision)
        for name, least in (("seed", 0), ("samples", 1), ("workers", 1)):
            if getattr(self, name) is not None:
                whole_number(name, getattr(self, name), least)

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "executor": None}

    def check_serves(self, method: str) -> None:
        given = [name for name, value in vars(self).items() if value is not None]
        if given and method != "simulate":
            raise ModelError(f"{given[0]} is an option of the method simulate, not of {method}")
