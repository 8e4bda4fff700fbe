"""Decides what a format is given to write, and refuses what it has no way to hold."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from phasewise.errors import ModelError, listing, suggest
from phasewise.files import own_writer
from phasewise.files.bare import BareModel
from phasewise.files.completeness import require_known, require_known_components
from phasewise.files.data_checks import report_missing
from phasewise.files.flatten import flattened, require_judged_at_ends
from phasewise.files.formats import OWN, Writer, converters, holds_only_components
from phasewise.files.loader import YEAR, Reading
from phasewise.files.own_writer import Files
from phasewise.files.static import Model, plain
from phasewise.lifetimes.families import Fixed
from phasewise.model.coverage import imperfectly_covered
from phasewise.model.mission import Mission
from phasewise.model.repair import repaired
from phasewise.model.uncertain import is_uncertain

_WAYS_OUT = "write phasewise's own XML, or one static tree with --flatten (in Python, flatten=True)"


class Output:
    """The content of the files for one path and format. `notices` tells what was left out."""

    def __init__(self, path: Path, to: str | None, flatten: bool) -> None:
        if not path.name:
            raise ModelError(f"{str(path)!r} is not the name of a file")
        self.format = _choose(path, to, flatten)
        self.notices: list[str] = []
        self._path, self._flatten = path, flatten
        self._writer: Writer | None = dict(converters("write")).get(self.format)
        self._table = holds_only_components(self._writer)
        if flatten and self._table:
            raise ModelError(f"--flatten makes a fault tree, which {self.format} cannot hold")

    def of_mission(self, mission: Mission, labels: Mapping[str, str] | None = None) -> Files:
        require_known(mission)
        if self._flatten:
            if is_uncertain(mission):
                self.notices.append("uncertain data is flattened at its nominal values")
            return self._of_model(replace(plain([flattened(mission)]), name=mission.name))
        if self._writer is None:
            return own_writer.mission_files(mission, self._path, self.notices.append)
        if self._table:
            rates = any(phase.repair_rate is not None for phase in mission.phases)
            lost = "trees and phases" + ", with the repair rates that phases set," * rates
            self.notices.append(f"a table holds components only; the {lost} are not written")
            if mission.common_cause:  # the members, so that the table can override their data
                mission = mission._as_written
            return self._of_model(Model((), (), mission.components, {}, labels or {}))
        self._require_one_phase(mission)
        (phase,) = mission.phases
        if phase._uncertain_duration:
            self.notices.append("the uncertainty of the duration is not written")
        model = plain([False if phase.tree is None else phase.tree], phase.houses)
        self._tell_time(model, phase.duration)
        return self._of_model(replace(model, name=mission.name, labels=labels or {}))

    def of_bare(self, bare: BareModel, reading: Reading) -> Files:
        ledger, linker = reading.ledger, bare.linker
        if self._flatten or reading.phases is not None or reading.durations is not None:
            return self.of_mission(reading.as_mission(bare), ledger.labels)
        if linker.groups:
            raise ModelError(
                "common-cause groups are only written as part of a mission; convert one, or give "
                "--flatten",
                linker.groups[0].origin,
            )
        tops = bare.trees() if reading.top is None else [bare.tree(reading.top)]
        report_missing(linker, tops, ledger.log, need=False)
        ledger.stop_on_faults(linker.problems)
        found = (top for top in tops if top is not None)
        model = replace(plain(found, keep_modes=self._writer is None), labels=ledger.labels)
        if reading.top is None:
            unused = [name for name in linker.defined if name not in model.components]
            kept = set(bare.tops)
            gates = [name for name in linker.unnamed(bare.draft) if name not in kept]
            if self._table or not tops:
                everything = {**model.components, **{n: linker.components[n] for n in unused}}
                model, unused = replace(model, components=everything), []
            if unused or gates:
                left = listing([*gates, *unused], 6)
                self.notices.append(f"not written, being under no top event: {left}")
            if not tops and linker.withheld:
                self.notices += [
                    f"{p.message}; it is not written" for p in linker.withheld.values()
                ]
        if self._table and tops:
            self.notices.append("a table holds components only; the trees are not written")
        elif reading.time is not None:
            self._tell_time(model, reading.time)
        return self._of_model(model)

    def _of_model(self, model: Model) -> Files:
        require_known_components(model.components.values())
        if not (model.components or (model.tops and not self._table)):
            what = "component" if self._table else "tree and no component"
            raise ModelError(f"there is nothing here for {self.format} to hold: no {what}")
        if self._writer is None:
            return own_writer.model_files(model, self._path, self.notices.append)
        return {self._path: self._writer.write(model, self.notices.append)}

    def _require_one_phase(self, mission: Mission) -> None:
        phase, names = mission.phases[0], mission.components
        if len(mission.phases) > 1:
            what = f"{len(mission.phases)} phases"
        elif any(phase.acceleration_of(name) != 1 for name in names):
            what = f"the acceleration of phase {phase.name!r}"
        elif imperfectly_covered([phase], names):
            what = f"the coverage of phase {phase.name!r}"
        elif any(phase.repair_rate_of(name) is not None for name in names):
            what = f"the repair rates that phase {phase.name!r} sets"
        elif repaired([phase], names) and (
            mission.check != "phase-end" or mission.repair != "immediate"
        ):
            what = (
                "repair in a mission that is judged at every moment, or repaired in the next phase"
            )
        else:
            require_judged_at_ends(mission)
            return
        raise ModelError(f"{self.format} cannot state {what}; {_WAYS_OUT}", phase.origin)

    def _tell_time(self, model: Model, time: float) -> None:
        lives = (life for c in model.components.values() for life in c.modes.values())
        if time != YEAR and not all(isinstance(life, Fixed) for life in lives):
            self.notices.append(f"the file holds no mission time; solve it with --time {time:.15g}")


def _choose(path: Path, to: str | None, flatten: bool) -> str:
    writers = dict(converters("write"))
    known = [OWN, *sorted(writers)]
    if to is not None:
        for name in known:
            if name.casefold().replace("-", "") == str(to).strip().casefold().replace("-", ""):
                return name
        raise ModelError(f"cannot write the format {to!r}{suggest(str(to), known)}")
    extension = path.suffix.lower()
    if extension == ".xml":
        return "open-psa" if flatten and "open-psa" in writers else OWN
    names = [name for name, m in writers.items() if extension in getattr(m, "EXTENSIONS", ())]
    if len(names) != 1:
        raise ModelError(
            f"the name {path.name!r} does not tell the format; choose one of {listing(known)} "
            "with --to (in Python, to=)"
        )
    return names[0]
