"""What a release promised stays: names, arguments, flags, and the files that it saved.

`released/interface.txt` only ever gains lines. Run this file to add those of today's interface.
"""

import inspect
import math
from pathlib import Path

import click

import phasewise as pw
from phasewise.cli.app import COMMANDS, app

RELEASED = Path(__file__).with_name("released")
INTERFACE = RELEASED / "interface.txt"


def call(name, function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return name
    return " ".join([name, *(p.name for p in parameters if p.name != "self" and p.name[0] != "_")])


def interface():
    """Lines of a name, followed by its arguments or flags."""
    for name in pw.__all__:
        yield call(name, thing := getattr(pw, name))
        if inspect.isclass(thing):
            ours = [vars(c) for c in thing.__mro__ if c.__module__.startswith("phasewise")]
            for member in sorted({m for each in ours for m in each if m[0] != "_"}):
                yield call(f"{name}.{member}", getattr(thing, member))
    for name in COMMANDS:
        options = app.get_command(click.Context(app), name).params
        flags = (flag for option in options for flag in option.opts if flag[0] == "-")
        yield " ".join([f"command:{name}", *flags])


def test_the_interface_keeps_all_that_was_released():
    now = {name: set(rest) for name, *rest in map(str.split, interface())}
    released = map(str.split, INTERFACE.read_text().splitlines())
    assert [name for name, *rest in released if name not in now or set(rest) - now[name]] == []


def test_a_saved_mission_opens_whole():
    """Two pumps that share a cause, with an uncertain rate, beta factor and duration."""
    found = pw.uncertainty(pw.load(RELEASED / "0.1.xml"), samples=256)
    hazard = 2 * found.inputs["pump#1: rate"][0] * found.inputs["run: duration"][0]
    beta = found.inputs["pumps: beta factor"][0]
    working = math.exp(-beta * hazard) * (1 - math.expm1(-(1 - beta) * hazard) ** 2)
    assert math.isclose(found.reliability[0], working, rel_tol=1e-12)
    assert len(found.drivers) == 3


if __name__ == "__main__":
    lines = dict.fromkeys([*INTERFACE.read_text().splitlines(), *interface()])
    INTERFACE.write_text("\n".join(lines) + "\n")
