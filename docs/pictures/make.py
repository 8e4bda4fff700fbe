"""Makes the manual's pictures: python docs/pictures/make.py"""

import io
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

import phasewise as pw

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[1] / "examples"


def save(figure: Figure, name: str) -> None:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=140)
    small = Image.open(buffer).convert("RGB").quantize(128, dither=Image.Dither.NONE)
    small.save(HERE / name, optimize=True)


def overview(flight: pw.Mission) -> Figure:
    figure = Figure(figsize=(12, 3.6), layout="constrained")
    curve, tree = figure.subfigures(1, 2, width_ratios=(1, 1.5))
    pw.plot(flight, ax=curve.add_subplot(), equal_phases=True)
    control = next(gate for gate in flight.phases[2].tree.inputs if gate.name == "control lost")
    pw.plot(control, ax=tree.add_subplot()).set_title("")
    return figure


def phases(flight: pw.Mission) -> Figure:
    figure = Figure(figsize=(11, 3.8), layout="constrained")
    left, right = figure.subplots(1, 2)
    pw.plot(pw.solve(flight), ax=left)
    pw.plot(pw.importance(flight, "criticality", by="phase"), ax=right, top=8)
    return figure


def symbols() -> Figure:
    a, b, c = map(pw.Component, "abc")
    shared = pw.Gate("and", [a, pw.House("switch", True)], name="used twice")
    vote = pw.Gate("atleast", [a, b, c], min=2, name="vote")
    figure = Figure(figsize=(7.6, 3.7), layout="constrained")
    pw.plot(shared | vote | (shared ^ ~c), ax=figure.add_subplot()).set_title("")
    return figure


if __name__ == "__main__":
    aircraft = pw.load(EXAMPLES / "aircraft" / "mission.xml")
    save(overview(aircraft), "overview.png")
    save(phases(aircraft), "phases.png")
    save(symbols(), "symbols.png")
