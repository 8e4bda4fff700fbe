"""`phasewise summary`"""

import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import click

from phasewise.cli import running, shared
from phasewise.errors import Origin, Problem, listing
from phasewise.files.data_checks import components_of, report_missing
from phasewise.files.formats import name_of
from phasewise.files.loader import Reading
from phasewise.model.components import Component
from phasewise.model.logic import Event, House, gates_below
from phasewise.model.mission import Mission
from phasewise.tabular import printable

EXAMPLES = """\b
Examples:
  phasewise summary model.xml
  phasewise summary plant.FTL plant.BEI plant.FTD --json
"""

_NO_DATA = "no data"


@click.command("summary", epilog=EXAMPLES)
@shared.together(shared.files, shared.top, shared.as_json)
def command(files: Sequence[str], top: str | None, as_json: bool) -> None:
    """Tell what a model or a mission holds: top events, counts, and what was skipped."""
    content = running.run(lambda _: _summarise(files, top))
    if as_json:
        running.show_json(content)
        return
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    print("\n".join(map(printable, _lines(content))))


def _summarise(files: Sequence[str], top: str | None) -> dict[str, Any]:
    reading = Reading(top, only_checking=True)
    found, ledger = reading.open(files), reading.ledger
    trees: list[Event | None]
    phases = []
    if isinstance(found, Mission):
        trees = [phase.tree for phase in found.phases]
        phases = [
            {"name": p.name, "duration": p.duration, "top": getattr(p.tree, "name", None)}
            for p in found.phases
        ]
        components = list(found.components.values())
    else:
        trees = [*found.trees()] if top is None else [found.tree(top)]
        report_missing(found.linker, trees, ledger.log, need=False)
        ledger.stop_on_faults(found.linker.problems)
        components = components_of(trees) if trees else list(found.linker.components.values())
    gates, labels = gates_below(trees), ledger.labels
    houses = {e.name: e.value for gate in gates for e in gate.inputs if isinstance(e, House)}
    tops = dict.fromkeys(name for tree in trees if (name := getattr(tree, "name", None)))
    return {
        "formats": list(dict.fromkeys(map(name_of, ledger.formats.values()))),
        "files": list(dict.fromkeys(source.name for source in ledger.sources)),
        "phases": phases,
        "top_events": [{"name": name, "label": labels.get(name)} for name in tops],
        "gates": dict(Counter(gate.kind for gate in gates).most_common()),
        "components": dict(Counter(map(_kind, components)).most_common()),
        "without_data": [c.name for c in components if _kind(c) == _NO_DATA],
        "house_events": houses,
        "notices": [
            {"file": at and at.file, "line": at and at.line, "message": message}
            for message, at in ledger.notices
        ],
    }


def _kind(component: Component) -> str:
    families = [life.family for life in component.modes.values() if life is not None]
    if len(families) < len(component.modes):
        return _NO_DATA
    kind = families[0] if len(families) == 1 or component.transitions else "several modes"
    return f"{kind} with repair" if component.repair_rate or component.repair_time else kind


def _lines(content: dict[str, Any]) -> Iterator[str]:
    def counts(kinds: dict[str, int]) -> str:
        parts = ", ".join(f"{count} {kind}" for kind, count in kinds.items())
        return f"{sum(kinds.values())} ({parts})" if kinds else "0"

    yield f"format        {', '.join(content['formats'])}"
    yield f"files         {', '.join(content['files'])}"
    yield f"gates         {counts(content['gates'])}"
    yield f"components    {counts(content['components'])}"
    if content["without_data"]:
        yield f"without data  {listing(content['without_data'])}"
    yield f"house events  {len(content['house_events'])}"
    if content["phases"]:
        yield f"phases        {len(content['phases'])}"
    for phase in content["phases"]:
        yield f"  {phase['name']}: duration {phase['duration']:g}, tree {phase['top'] or 'none'}"
    yield f"top events    {len(content['top_events'])}"
    for top in content["top_events"]:
        yield f"  {top['name']}: {top['label']}" if top["label"] else f"  {top['name']}"
    yield f"notices       {len(content['notices'])}"
    for notice in content["notices"]:
        at = Origin(notice["file"], notice["line"]) if notice["file"] else None
        yield f"  {Problem(notice['message'], at)}"
