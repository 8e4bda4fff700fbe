"""The rows of a table, from components."""

import phasewise as pw
from phasewise_converters.common.own_time import AtOwnTime
from phasewise_converters.common.writing import Notice, tell_of_means
from phasewise_converters.tables.columns import PARAMETERS, Cell

_FAMILIES = (
    *("Fixed", "Exponential", "Weibull", "Lognormal", "Normal"),
    *("Gamma", "Loglogistic", "Gumbel", "Beta"),
)
_HEADINGS = {name: name.capitalize() for name in PARAMETERS} | {"rate": "Failure rate"}
_ALWAYS = ("Component", "Model", "Probability", "Failure rate")
_ORDER = (
    *("Component", "Mode", "Modes", "Model", *_HEADINGS.values(), "Mission time"),
    *("Repair rate", "Repair model", *(f"Repair {name}" for name in PARAMETERS[2:])),
)


def rows(model: pw.Model, notice: Notice) -> list[list[Cell]]:
    """The header and a row per mode. A component without data gets a row to be filled in."""
    found = [_row(c, mode) for c in model.components.values() for mode in c.modes]
    for row in found:
        label = model.labels.get(str(row["Component"]), "")
        if label := "".join(filter(str.isprintable, label)).strip():
            row["Description"] = label[:32_000]
    used = dict.fromkeys(heading for row in found for heading in row)
    headings = [heading for heading in _ORDER if heading in used or heading in _ALWAYS]
    headings += [heading for heading in used if heading not in _ORDER]
    tell_of_means(model.components.values(), notice)
    return [[*headings], *([row.get(heading, "") for heading in headings] for row in found)]


def _name(name: str) -> str:
    if name != name.strip() or not name.replace("\xa0", " ").isprintable() or len(name) > 32_000:
        raise pw.ModelError(
            f"the name {name!r:.80} has control characters or spaces at its ends, or is too long, "
            "and a table cannot keep it; rename it"
        )
    return name


def _row(component: pw.Component, mode: str) -> dict[str, Cell]:
    row: dict[str, Cell] = {"Component": _name(component.name)}
    if component.transitions:
        message = f"component {component.name!r} has several states, which a table cannot hold"
        raise pw.ModelError(f"{message}; write phasewise's XML", component.origin)
    if len(component.modes) > 1:
        row["Modes"] = "competing" if component.competing else "exclusive"
    if len(component.modes) > 1 or mode != "failed":
        row["Mode"] = _name(mode)
    life = component.modes[mode]
    if isinstance(life, AtOwnTime) and not component.repair_rate and not component.repair_time:
        row |= {"Model": "Exponential", "Failure rate": life.rate, "Mission time": life.hours}
    elif isinstance(life, pw.PerPhase):
        row |= {"Model": life.family}
        row |= {f"Phase: {_name(phase)}": value for phase, value in life.parameters.items()}
    elif life is not None:
        row |= {"Model": life.family}
        row |= {_HEADINGS[name]: value for name, value in _parameters(life, component).items()}
    if mode in component.repair_rate:
        row["Repair rate"] = component.repair_rate[mode]
    if time := component.repair_time.get(mode):
        row |= {"Repair model": time.family}
        row |= {f"Repair {name}": value for name, value in _parameters(time, component).items()}
    return row


def _parameters(life: pw.Lifetime, owner: pw.Component) -> dict[str, float]:
    if life.family not in _FAMILIES or not life.parameters:
        raise pw.ModelError(
            f"component {owner.name!r}: a table cannot state its lifetime ({life.family}); give it "
            "one of the named families, or write Open-PSA",
            owner.origin,
        )
    return {name: value for name, value in life.parameters.items() if value or name != "location"}
