"""A mission file with the files that it names, read and linked."""

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from phasewise.files.data_checks import report_missing, report_unknown, report_unmatched
from phasewise.files.draft import Draft
from phasewise.files.formats import format_of
from phasewise.files.ledger import Ledger
from phasewise.files.linker import Linker
from phasewise.files.mission_xml import FileUse, read_plan
from phasewise.files.source import Source
from phasewise.model.mission import Durations
from phasewise.model.phase import Phase


class MissionFiles:
    """Faults are left on the ledger and on `linker`."""

    def __init__(self, source: Source, ledger: Ledger, need_data: bool) -> None:
        ledger.purpose = "mission"
        self._ledger, self._log = ledger, ledger.log
        self._drafts: dict[Path, Draft | None] = {}
        self.plan = plan = read_plan(source, self._log)
        data = [self._draft(use) for use in plan.data]
        models = [self._draft(phase.tree) if phase.tree else None for phase in plan.phases]
        trees = [draft for draft in dict.fromkeys(models) if draft]
        self.linker = linker = Linker(trees, [draft for draft in data if draft])
        for use, draft in zip(plan.data, data, strict=True):
            if draft and not (draft._has_data or draft._problems):
                self._log.refuse(f"{use.path.name!r} holds no component data", use.origin)
        self._trees = [
            linker.tree(model, phase.tree.top, phase.tree.origin, 'top="..."')
            if model and phase.tree
            else None
            for phase, model in zip(plan.phases, models, strict=True)
        ]
        # Were a component file unread, every component would be reported as unknown.
        if all(draft and draft._has_data for draft in data):
            for draft in ledger.own_trees if data else ():
                report_unknown(linker, draft)
            report_missing(linker, self._trees, self._log, need_data)
            report_unmatched(linker, trees, [draft for draft in data if draft])
        if None not in self._drafts.values():
            self._check_settings(models)

    def phases(self) -> Iterator[Phase]:
        for phase, tree in zip(self.plan.phases, self._trees, strict=True):
            yield phase.build(tree)

    def _draft(self, use: FileUse) -> Draft | None:
        """The draft of a file that the mission names, or None if it cannot be read."""
        if use.path not in self._drafts:
            self._drafts[use.path] = None
            with self._log.checking(use.origin):
                source = Source(use.path, use.origin)
                self._drafts[use.path] = self._ledger.read(format_of(source), [source])
        elif self._drafts[use.path] is None and not os.path.exists(use.path):  # noqa: PTH110
            with self._log.checking(use.origin):
                Source(use.path, use.origin)  # a missing file is a fault of each line that names it
        return self._drafts[use.path]

    def _check_settings(self, models: Sequence[Draft | None]) -> None:
        linker = self.linker
        houses = {name for model in set(models) if model for name in model._houses}
        for phase, model in zip(self.plan.phases, models, strict=True):
            for name, (_, at) in phase.houses.items():
                if name not in houses and not linker.is_broken(name):
                    self._log.refuse(f"unknown house event {name!r}{linker.hint(name, houses)}", at)
                elif model is None or name not in model._houses:
                    message = f"house event {name!r} is not in the tree of phase {phase.name!r}"
                    self._log.notice(f"{message}, so setting it has no effect", at)
            for name, at in phase.named_components.items():
                if name in linker.reserved:
                    self._log.refuse(linker.reserved[name].message, at)
                elif (
                    name not in linker.components
                    and name not in linker.copies
                    and not linker.is_broken(name)
                ):
                    hint = linker.hint(name, linker.components)
                    self._log.refuse(f"unknown component {name!r}{hint}", at)

    def check_durations(
        self, names: Sequence[str] | None, durations: Durations | None, lenient: bool
    ) -> None:
        """Report the phases that neither the file nor the caller gives a duration."""
        if durations is not None and not isinstance(durations, Mapping):
            return
        sequence = [phase.name for phase in self.plan.phases] if names is None else list(names)
        for phase in (phase for phase in self.plan.phases if phase.duration is None):
            if phase.name in sequence and phase.name not in (durations or ()):
                report = self._log.notice if lenient else self._log.refuse
                report(
                    f'phase {phase.name!r} has no duration; write duration="...", or give '
                    "--durations (in Python, durations=)",
                    phase.origin,
                )
