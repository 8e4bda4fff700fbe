"""Whether the trees got the failure data that they need, and the data that was meant for them."""

from collections.abc import Iterable, Sequence

from phasewise.errors import Problem, listing
from phasewise.files.draft import Draft
from phasewise.files.linker import Linker, has_data
from phasewise.model.components import Component, Mode
from phasewise.model.logic import Event, leaves_of


def components_of(trees: Iterable[Event | None]) -> list[Component]:
    leaves = (leaf for tree in {id(t): t for t in trees}.values() for leaf in leaves_of(tree))
    owners = (leaf.component if isinstance(leaf, Mode) else leaf for leaf in leaves)
    return list({c.name: c for c in owners if isinstance(c, Component)}.values())


def report_unknown(linker: Linker, tree: Draft) -> None:
    """Our trees hold no data, so a name that no component file has is a mistake."""
    known = [*linker.copies, *linker.defined, *sorted(linker._broken)] if linker.undefined else []
    for reference in tree._references:
        name = reference.name
        if reference.kind == "component" and name in linker.undefined:
            if not linker.is_broken(name):
                message = f"unknown component {name!r}{linker.hint(name, known)}"
                linker.problems.append(Problem(message, reference.origin))
            linker.reported.add(name)


def report_missing(linker: Linker, trees: Iterable[Event | None], log: Draft, need: bool) -> None:
    """Components without data are faults if there is `need`; else those withheld get a notice."""
    if len(linker.defined) == len(linker.components) or not (need or linker.withheld):
        return
    left: list[str] = []
    for component in components_of(trees):
        name = component.name
        if has_data(component) or linker.is_broken(name) or name in linker.reported:
            continue
        if name in linker.withheld:
            if need:
                linker.problems.append(linker.withheld[name])
            else:
                left.append(name)
        elif need:
            hint = linker.hint(name, linker.defined) if name in linker.undefined else ""
            advice = hint if "did you mean" in hint else "; give it in a component file"
            message = f"component {name!r} has no failure data{advice}"
            linker.problems.append(Problem(message, component.origin))
    if left:
        reason, origin = linker.withheld[left[0]]
        assert origin is not None
        log.notice(f"{reason}; left without data: {listing(left, 6)}", origin)


def report_unmatched(linker: Linker, trees: Sequence[Draft], data: Sequence[Draft]) -> None:
    """Tell of data that matches no component, where a misspelt name would otherwise go unseen."""
    data = [draft for draft in data if draft not in trees]
    if not data or not trees:
        return
    named = {r.name for tree in trees for r in tree._references if r.kind == "component"}
    others = {name for tree in trees for name in (*tree._gates, *tree._houses)} - named
    named |= {r.name for tree in trees for r in tree._references if r.kind is None} - others
    named |= {name.rpartition("#")[0] for name in named} & linker.copies.keys()
    named |= {
        name for draft in (*trees, *data) for g in draft._groups.values() for name in g.members
    }
    used = named | {one.name for name in named for one in linker.copies.get(name, ())}
    expanded = {
        name: g for g in linker.groups for name in (g.name, *(e.name for _, e in g._events()))
    }
    earlier = {n: c for tree in trees for n, c in tree._components.items() if has_data(c)}
    for draft in data:
        at = draft._sources[0].at()
        given = {name: c for name, c in draft._components.items() if has_data(c)}
        unused = [name for name in given if name not in used]
        for name in (name for name in unused if name in expanded):
            message = f"{name!r} belongs to the common-cause group {expanded[name].name!r}"
            advice = f"give data for its members, such as {expanded[name].members[0].name!r}"
            linker.problems.append(Problem(f"{message}; {advice}", given[name].origin))
        if misplaced := [name for name in unused if name in others]:
            message = "data is skipped for names that are gates or house events in the tree"
            draft.notice(f"{message}: {listing(misplaced, 6)}", at)
        kept = [name for name in earlier if name in used and name not in given]
        if kept and (unused := [n for n in unused if n not in others and n not in earlier]):
            draft.notice(
                f"no tree names {listing(unused, 6)}, while {listing(kept, 6)} keep the data of "
                "their tree or of an earlier file; check the spelling",
                at,
            )
        if poorer := [
            n for n in given if n in used and n in earlier and _loses(earlier[n], given[n])
        ]:
            draft.notice(
                f"this file replaces {listing(poorer, 6)} whole, and so drops failure modes, "
                "states or repair that were given before",
                at,
            )
        earlier |= given


def _loses(old: Component, new: Component) -> bool:
    repaired = [bool(one.repair_rate or one.repair_time) for one in (old, new)]
    modes = len(old.modes) > 1 and not old.modes.keys() <= new.modes.keys()
    return modes or len(new.transitions) < len(old.transitions) or repaired == [True, False]
