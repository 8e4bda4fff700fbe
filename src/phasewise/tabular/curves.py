"""The columns of a probability that varies with time, or with other inputs."""

from collections.abc import Mapping, Sequence

from phasewise.tabular.numbers import between, precise, probability
from phasewise.tabular.sheet import Column, Values


def curve_columns(
    inputs: Mapping[str, Values], figures: Mapping[str, Values], limits: Sequence[Values] = ()
) -> list[Column]:
    """`figures` has a probability and its complement; `limits`, the former's lower and upper."""
    (name, values), (other, complements) = figures.items()
    columns = [
        *(Column(key, given, precise) for key, given in inputs.items()),
        Column(name, values, probability, [complements]),
        Column(other, complements, probability, [values]),
    ]
    if limits:
        columns.append(Column(f"interval of the {name}", limits[0], between, limits[1:]))
    return columns
