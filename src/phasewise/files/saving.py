"""`save`: a mission into files."""

import os
import warnings
from pathlib import Path
from typing import Any

from phasewise.errors import ModelError, PhasewiseWarning
from phasewise.files.ledger import File
from phasewise.files.loader import Record
from phasewise.model.logic import gates_below
from phasewise.model.mission import Mission


def save(
    mission: Mission, path: File, *, to: str | None = None, flatten: bool = False
) -> list[Path]:
    """Write a mission, and return the paths of the files written.

    `to` is "phasewise", "open-psa", "galileo", "csv", "xlsx" or the name of another installed
    converter. Without it the extension decides, and ``.xml`` means phasewise's own XML: a mission
    file, with its trees and its components in files beside it.

    A fault-tree format holds one phase. With `flatten`, a whole mission becomes one static tree of
    the same probability, and ``.xml`` means Open-PSA. A table holds the components only.

    Raises `ModelError`, and writes nothing, if the format cannot say something that would change
    the answer, or if a file that the mission was read from would be replaced. Whatever else is
    left out is issued as a `PhasewiseWarning`.
    """
    from phasewise.files.conversion import Output  # most runs write nothing
    from phasewise.files.output import put

    if not isinstance(mission, Mission):
        raise ModelError(f"expected a Mission, not {mission!r:.60}")
    if not isinstance(path, (str, os.PathLike)):
        raise ModelError(f"a file is given by its path, not as {path!r:.60}")
    output = Output(Path(path), to, flatten)
    files = output.of_mission(mission)
    put(files, files_read(mission))
    for notice in output.notices:
        warnings.warn(notice, PhasewiseWarning, stacklevel=2)
    return list(files)


def files_read(mission: Mission) -> set[str]:
    """Paths that must not be written over. A workbook's origins end in the name of the sheet."""
    if record := Record.of(mission):
        return {file.real_path for file in record.files}
    names = origins(mission)
    return {*names, *(name.rpartition("[")[0] for name in names if name.endswith("]"))}


def origins(mission: Mission) -> list[str]:
    """The files that any of the mission's parts names as its origin."""
    gates = gates_below(phase.tree for phase in mission.phases)
    parts: list[Any] = [*mission.phases, *gates, *mission.components.values()]
    found = (part.origin for part in (*parts, *mission.common_cause))
    return list(dict.fromkeys(origin.file for origin in found if origin))
