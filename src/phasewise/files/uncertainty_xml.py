"""Reads and writes the <uncertainty> element of our mission and component files."""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any

from phasewise.errors import ModelError, listing
from phasewise.files.source import Element, Source
from phasewise.files.values import keyword
from phasewise.lifetimes.deviates import SPREADS
from phasewise.lifetimes.uncertain import Number, Uncertain

_ATTRIBUTES = {"error_factor": "errorFactor", "sd": "sd", "low": "low", "high": "high"}


def read(value: float, element: "Element | None", what: str, source: Source) -> Number:
    """`value`, with the uncertainty that `element` gives it, if there is one."""
    if element is None or element.tag != "uncertainty" or element.get("distribution") is None:
        return value  # the schema check reports a missing attribute
    try:
        kind = keyword(element.get("distribution", "").strip(), "distribution", list(SPREADS))
        wanted = [_ATTRIBUTES[name] for name in SPREADS[kind]]
        given = [name for name in _ATTRIBUTES.values() if element.get(name) is not None]
        if given != wanted:
            has = f", not {listing(given)}" if given else ""
            raise ModelError(f"the distribution {kind} takes {listing(wanted)}{has}")
        spread: dict[str, Any] = {
            name: source.number(element.get(spelling), f"the attribute {spelling!r}")
            for name, spelling in zip(SPREADS[kind], wanted, strict=True)
        }
        name = element.get("name")
        return Uncertain(kind, value, name=name and name.strip(), **spread)
    except ModelError as error:
        raise ModelError(f"the uncertainty of {what}: {error}", source.at(element)) from None


class Attributes:
    """For the numbers of one set of files. Those that are one draw get one name."""

    def __init__(self, numbers: Iterable[Uncertain]) -> None:
        variates = [number._variates()[0] for number in numbers if number.distribution]
        uses = Counter(variate.key for variate in variates)
        self._names: dict[Hashable, str] = {}
        taken = {variate.name for variate in variates if variate.name == variate.key}
        for variate in {variate.key: variate for variate in variates}.values():
            if variate.name or uses[variate.key] > 1:
                name = stem = variate.name or "shared"
                while name in taken and name != variate.key:
                    name = f"{stem}-{len(taken) + 1}" if name == stem else f"{name}+"
                taken.add(name)
                self._names[variate.key] = name

    def of(self, number: Number | None) -> dict[str, str]:
        """Empty where there is no uncertainty that the XML can state."""
        if not isinstance(number, Uncertain) or not number.distribution:
            return {}
        name = self._names.get(number._variates()[0].key)
        return {
            "distribution": number.distribution,
            **{_ATTRIBUTES[what]: repr(value) for what, value in number.spread.items()},
            **({"name": name} if name else {}),
        }
