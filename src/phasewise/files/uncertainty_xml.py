"""Reads and writes the <uncertainty> element of our mission and component files."""

from collections.abc import Hashable, Mapping
from typing import Any

from phasewise.errors import ModelError, listing
from phasewise.files.source import Element, Source
from phasewise.files.values import keyword
from phasewise.lifetimes.uncertain import Number, Uncertain, Variate

_ATTRIBUTES = {"error_factor": "errorFactor", "sd": "sd", "low": "low", "high": "high"}


def read(
    value: float, element: "Element | None", what: str, source: Source, place: Hashable = None
) -> Number:
    """`value`, with the uncertainty that `element` gives it, if there is one.

    Without a name, it is the same draw only as itself in another file: one with this `place`.
    """
    if element is None or element.tag != "uncertainty" or element.get("distribution") is None:
        return value  # the schema check reports a missing attribute
    from phasewise.lifetimes.deviates import SPREADS  # most files have none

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
        key = None if name else (what, place, kind, value, *spread.values())
        return Uncertain(kind, value, name=name and name.strip(), key=key, **spread)
    except ModelError as error:
        raise ModelError(f"the uncertainty of {what}: {error}", source.at(element)) from None


class Attributes:
    """For the numbers of one set of files, by their labels. Those that are one draw get one name.

    A name ties draws together across files, so one that is made here must fit no other model.
    """

    def __init__(self, numbers: Mapping[str, Uncertain]) -> None:
        from hashlib import blake2b

        users: dict[Hashable, list[tuple[str, Variate]]] = {}
        for label, number in numbers.items():
            for variate in number._variates() if number.distribution else ():
                users.setdefault(variate.key, []).append((label, variate))
        self._names: dict[Hashable, str] = {}
        for key, ((label, variate), *others) in users.items():
            if variate.name:
                mark = blake2b(ascii(key).encode(), digest_size=4).hexdigest()
                self._names[key] = variate.name if variate.name == key else f"{variate.name} {mark}"
            elif others:
                self._names[key] = label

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
