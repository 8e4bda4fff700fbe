"""The fault trees: each distinct one once, drawn as far as is useful, and listed in full."""

from collections.abc import Hashable, Sequence

from phasewise.model.components import Mode
from phasewise.model.logic import Event, Gate, House, gates_below, leaves_of, substitute
from phasewise.model.mission import Mission
from phasewise.model.phase import Phase
from phasewise.report.page.blocks import (
    Block,
    Folded,
    Heading,
    Table,
    Words,
    counted,
    named,
    places,
)
from phasewise.report.page.inquiry import Inquiry
from phasewise.report.page.pictures import drawn
from phasewise.report.plots.tree import tree_pages
from phasewise.tabular import Column, Sheet

_MOST_PAGES = 30  # of all trees together: each adds a tenth of a second and 60 kB
_OPEN_TREES = 6
_MOST_GATES = 30_000  # of all trees together


def tree_numbers(mission: Mission) -> list[int]:
    """By phase, the number of its tree, or 0 for none. Trees that are written alike are one."""
    forms: dict[Hashable, int] = {}
    known: dict[Event | bool | None, Hashable] = {}
    for gate in gates_below(phase.tree for phase in mission.phases):
        form = gate.kind, gate.min, gate.name, tuple(known.get(e, (e,)) for e in gate.inputs)
        known[gate] = forms.setdefault(form, len(forms))
    numbers: dict[Hashable, int] = {(None,): 0}
    tops = (known.get(phase.tree, (phase.tree,)) for phase in mission.phases)
    return [numbers.setdefault(top, len(numbers)) for top in tops]


def trees(inquiry: Inquiry) -> list[Block]:
    mission = inquiry.mission._as_written
    users: dict[int, list[Phase]] = {}
    for number, phase in zip(tree_numbers(mission), mission.phases, strict=True):
        if number:
            users.setdefault(number, []).append(phase)
    if not users:
        return [Words("No phase has a tree.")]
    blocks: list[Block] = []
    if inquiry.mission.common_cause:
        text = "The trees are shown as written. A member of a common-cause group stands for "
        blocks.append(Words(f"{text}all the events that fail it.", "note"))
    pages, rows, later = _MOST_PAGES, _MOST_GATES, list[Block]()
    for number, phases in users.items():
        share = min(pages, max(1, pages // (len(users) - number + 1)))
        drawing, used = _drawing(inquiry, number, phases, share)
        gates = gates_below([phases[0].tree])[::-1]
        own = [*_introduction(number, phases, gates), *drawing, *_listing(gates, rows)]
        pages, rows = pages - used, max(rows - len(gates), 0)
        (blocks if number <= _OPEN_TREES else later).extend(own)
    if later:
        blocks.append(Folded(counted(len(users) - _OPEN_TREES, "more tree"), later))
    return blocks


def _introduction(number: int, phases: Sequence[Phase], gates: Sequence[Gate]) -> list[Block]:
    tree = phases[0].tree
    top = getattr(tree, "name", None) if gates else _label(tree, {})
    text = f"It has {counted(len(gates), 'gate')}, and serves "
    text += f"{counted(len(phases), 'phase')}: {named(phase.name for phase in phases)}."
    if varying := _varying(phases):
        text += f" These give different values to {counted(len(varying), 'house event')}, which "
        text += "the drawing marks as unset: see the conditions of the phases."
    return [Heading(f"Tree {number}" + (f": {top}" if top else ""), f"tree-{number}"), Words(text)]


def _varying(phases: Sequence[Phase]) -> set[str]:
    houses = (event for event in leaves_of(phases[0].tree) if isinstance(event, House))
    return {h.name for h in houses if len({p.houses.get(h.name, h.value) for p in phases}) > 1}


def _in_common(phases: Sequence[Phase]) -> Phase:
    """A phase with their tree, and with the house events that they agree on."""
    first, varying = phases[0], _varying(phases)
    (tree,) = substitute(
        [first.tree], lambda e: House(e.name) if isinstance(e, House) and e.name in varying else e
    )
    houses = {house: value for house, value in first.houses.items() if house not in varying}
    return Phase("the system", 0, tree, houses=houses)


def _drawing(
    inquiry: Inquiry, number: int, phases: Sequence[Phase], most: int
) -> tuple[list[Block], int]:
    """The blocks, and how many pages they have."""
    if not most:
        return [Words(f"It is not drawn: a report has room for {_MOST_PAGES} drawings.", "note")], 0
    inquiry.tell(f"drawing tree {number}")
    pages, left_out = tree_pages(_in_common(phases), most)
    of = f", page {{}} of {len(pages)}" if pages[1:] or left_out else ""
    pictures = [drawn(p.draw, f"Tree {number}{of.format(p.number)}.", p.size) for p in pages]
    blocks: list[Block] = [*pictures[:1]]
    if pictures[1:]:
        blocks.append(Folded(counted(len(pictures) - 1, "more drawing"), pictures[1:]))
    if left_out:
        text = (
            f"The drawings leave out {counted(left_out, 'gate')}, for lack of room; see the list."
        )
        blocks.append(Words(text, "note"))
    return blocks, len(pages)


def _listing(gates: Sequence[Gate], most: int) -> list[Block]:
    """From the top down. A gate without a name of its own gets a number."""
    names: dict[Gate, str] = {}
    taken: set[str | None] = {None}
    for place, gate in enumerate(gates, 1):
        names[gate] = (
            f"{gate.name or ''} (gate {place})".lstrip() if gate.name in taken else str(gate.name)
        )
        taken.add(gate.name)
    listed = gates[:most]
    columns = [
        Column("gate", [names[gate] for gate in listed]),
        Column("kind", [f"at least {g.min}" if g.min else g.kind.upper() for g in listed]),
        Column("inputs", [", ".join(_label(e, names) for e in g.inputs) for g in listed]),
    ]
    if any(gate.origin for gate in listed):
        columns.append(Column("origin", places([gate.origin for gate in listed], "")))
    blocks: list[Block] = []
    if listed:
        blocks.append(
            Folded(f"A list of {counted(len(listed), 'gate')}", [Table(Sheet(columns), "whole")])
        )
    if len(listed) < len(gates):
        text = f"A report has room for {_MOST_GATES:,} gates, so the list lacks "
        blocks.append(Words(f"{text}{len(gates) - len(listed):,} of this tree's.", "missing"))
    return blocks


def _label(event: Event | bool | None, gates: dict[Gate, str]) -> str:
    if isinstance(event, Gate):
        return gates[event]
    if isinstance(event, Mode):
        return f"{event.component.name}[{event.name}]"
    if isinstance(event, House):
        usual = "" if event.value is None else f", {str(event.value).lower()} unless set"
        return f"{event.name} (house{usual})"
    return getattr(event, "name", None) or str(event).lower()
