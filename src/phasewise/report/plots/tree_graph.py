"""A tree as it is drawn: a vertex for each symbol.

A gate with no name and one use merges into its parent where that changes nothing: ``a | b | c`` is
one OR, and ``~(a & b)`` a NAND.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from phasewise.errors import ModelError
from phasewise.model.components import Component, Mode
from phasewise.model.logic import Event, Gate, House, gates_below

_NEGATED = {"and": "nand", "or": "nor", "xor": "xnor"}


@dataclass(eq=False, repr=False)
class Vertex:
    """`symbol` is a gate's kind or its negation, "basic", "house", or "more" for further inputs.

    `mark` goes in the symbol and `name` in the box above it. `gates` is how many gates of the model
    it stands for.
    """

    symbol: str
    name: str | None
    mark: str = ""
    inputs: list["Vertex"] = field(default_factory=list)
    gates: int = 0


def _leaf(event: Event | bool, houses: Mapping[str, bool]) -> Vertex:
    if isinstance(event, bool):
        return Vertex("house", "always" if event else "never", str(event).lower())
    if isinstance(event, House):
        value = houses.get(event.name, event.value)
        return Vertex("house", event.name, "unset" if value is None else str(value).lower())
    if isinstance(event, Mode):
        return Vertex("basic", f"{event.component.name} [{event.name}]")
    if isinstance(event, Component):
        return Vertex("basic", event.name)
    raise ModelError(f"{event!r:.60} cannot be drawn as an event of a fault tree")


def graph_of(tree: Event, houses: Mapping[str, bool]) -> Vertex:
    """The top vertex. A gate that is used several times has one vertex."""
    gates = gates_below([tree])
    uses = Counter(event for gate in gates for event in gate.inputs if isinstance(event, Gate))

    def is_loose(event: Event | bool) -> bool:
        return isinstance(event, Gate) and event.name is None and uses[event] == 1

    vertices: dict[Gate, Vertex] = {}
    pending: list[Gate] = []

    def vertex_of(event: Event | bool) -> Vertex:
        if not isinstance(event, Gate):
            return _leaf(event, houses)
        if event not in vertices:
            vertices[event] = Vertex(event.kind, event.name, gates=1)
            pending.append(event)
        return vertices[event]

    top = vertex_of(tree)
    while pending:
        gate = pending.pop()
        vertex, only = vertices[gate], gate.inputs[0]
        if (
            gate.kind == "not"
            and isinstance(only, Gate)
            and is_loose(only)
            and only.kind in _NEGATED
        ):
            gate, vertex.symbol, vertex.gates = only, _NEGATED[only.kind], 2
        stack, merges = list(reversed(gate.inputs)), gate.kind in ("and", "or")
        while stack:
            event = stack.pop()
            if merges and isinstance(event, Gate) and is_loose(event) and event.kind == gate.kind:
                stack.extend(reversed(event.inputs))
                vertex.gates += 1
            else:
                vertex.inputs.append(vertex_of(event))
        vertex.mark = vertex.symbol.upper()
        if gate.kind == "atleast":
            vertex.mark = f"{gate.min}/{len(gate.inputs)}"
        elif gate.kind == "xor" and len(gate.inputs) > 2:
            vertex.mark = "odd" if vertex.symbol == "xor" else "even"
    return top
