"""Assembles a mission from a mission file, or from the files of a bare fault-tree model."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from phasewise.errors import NON_NEGATIVE, PhasewiseWarning, listing
from phasewise.files.bare import BareModel
from phasewise.files.data_checks import report_missing
from phasewise.files.draft import Purpose
from phasewise.files.ledger import File, Fingerprint, Ledger
from phasewise.files.linker import Linker
from phasewise.files.mission_files import MissionFiles
from phasewise.files.schema import own_root
from phasewise.files.source import Source
from phasewise.model.logic import Event, any_of
from phasewise.model.mission import Durations, Mission
from phasewise.model.phase import Phase

YEAR = 8760.0


def load(
    *files: File,
    top: str | None = None,
    time: float | None = None,
    phases: Sequence[str] | None = None,
    durations: Durations | None = None,
) -> Mission:
    """Read a mission file, or the files of one fault-tree model. Formats are told by content.

    A bare model becomes a mission of one phase, of length `time` (by default 8760), checked at
    its end: it gives the top-event probability that other tools give. `top` chooses the gate
    where several are top events. Component files among `files` override the trees' own data.

    `phases` and `durations` are those of `Mission.with_phases`. A mission file that leaves its
    durations out needs them here.

    A tree without failure data loads, so that `Mission.with_lifetimes` can attach it. Whatever is
    skipped is in the mission's `notices`, and is issued as a `PhasewiseWarning`.

    Raises `ModelError` with every fault that was found.
    """
    reading = Reading(top=top, time=time, phases=phases, durations=durations)
    mission = reading.recorded(reading.mission(files))
    for notice in mission.notices:
        warnings.warn(str(notice), PhasewiseWarning, stacklevel=2)
    return mission


class Record(NamedTuple):
    """What a mission was made from: these files, read with these options, and nothing else."""

    files: tuple[Fingerprint, ...]
    options: Mapping[str, Any]

    @staticmethod
    def of(mission: Mission) -> "Record | None":
        """None for a mission that was built or changed in Python, since a change is a new one."""
        return vars(mission).get("_record")


@dataclass
class Reading:
    """One reading of a set of files.

    With `need_data`, a component without failure data is a fault. With `only_checking`, what is
    normally given at run time may be left open: the top event, durations, all of the data.
    """

    top: str | None = None
    time: float | None = None
    phases: Sequence[str] | None = None
    durations: Durations | None = None
    need_data: bool = False
    only_checking: bool = False
    salvage: Mission | None = None
    """After faults, what could be made of the rest: only good for finding more of them."""

    def mission(self, files: Sequence[File]) -> Mission:
        found = self.open(files)
        return found if isinstance(found, Mission) else self.as_mission(found)

    def recorded(self, mission: Mission) -> Mission:
        """The mission that was just read, with its `Record`."""
        options = {
            "top": self.top,
            "time": None if self.time is None else self.ledger.time,
            "phases": None if self.phases is None else [p.name for p in mission.phases],
            "durations": None if self.durations is None else [p.duration for p in mission.phases],
        }
        given = {name: value for name, value in options.items() if value is not None}
        vars(mission)["_record"] = Record(self.ledger.fingerprints(), given)
        return mission

    def open(self, files: Sequence[File], purpose: Purpose = "model") -> Mission | BareModel:
        """A mission file's mission; or a bare model, whose faults are not yet raised."""
        self.ledger = Ledger(purpose)
        sources = self.ledger.open(files)
        if len(sources) == 1 and own_root(sources[0]) == "mission":
            return self._from_mission_file(sources[0])
        if self.time is not None:
            self.ledger.time = NON_NEGATIVE.check("the time", self.time)
        return BareModel(sources, self.ledger)

    def as_mission(self, model: BareModel) -> Mission:
        log, at = self.ledger.log, model.origin
        tree: Event | None = None
        if not (self.only_checking and self.top is None and len(model.tops) != 1):
            tree = model.tree(self.top)
        elif model.tops:
            log.notice(f"{len(model.tops)} gates are top events: {listing(model.tops)}", at)
            tree = any_of(model.trees())
        if self.only_checking and model.has_tree and not model.linker.defined:
            log.notice("no failure data yet; to solve it, add a component file", at)
            tree = None
        report_missing(model.linker, [tree], log, self.need_data)
        time = YEAR if self.time is None else self.time
        phase = Phase(getattr(tree, "name", None) or "top", time, tree, origin=at)._changed(
            _bare=True
        )
        return self._finish(model.linker, [phase], check="phase-end")

    def _from_mission_file(self, source: Source) -> Mission:
        log = self.ledger.log
        if self.top is not None:
            log.refuse("--top is for a bare model; in a mission, write "
                       f'<faultTree top="{self.top}">', source.at())  # fmt: skip
        if self.time is not None:
            log.refuse("--time is for a bare model; a mission takes --durations, and --at "
                       "gives its unreliability at a time", source.at())  # fmt: skip
        files = MissionFiles(source, self.ledger, self.need_data)
        files.check_durations(self.phases, self.durations, self.only_checking)
        return self._finish(files.linker, files.phases(), **files.plan.options)

    def _finish(self, linker: Linker, phases: Iterable[Phase], **options: Any) -> Mission:
        try:
            mission = Mission(
                phases, common_cause=linker.groups, notices=self.ledger.notices, **options
            )
            self.salvage = mission.with_phases(self.phases, durations=self.durations)
        finally:
            self.ledger.stop_on_faults(linker.problems)  # these explain any error just above
        return self.salvage
