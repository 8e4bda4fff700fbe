"""What the report was made from: files, options and our version."""

from collections.abc import Mapping
from typing import Any

import phasewise
from phasewise.files.loader import Record
from phasewise.model.logic import gates_below
from phasewise.model.mission import Mission
from phasewise.report.page.blocks import Block, Heading, Table, Words, named
from phasewise.tabular import Column, Sheet, precise


def inputs(mission: Mission, options: Mapping[str, Any]) -> list[Block]:
    record = Record.of(mission)
    given = {**(record.options if record else {}), **options}
    lines = [(name.replace("_", " "), _spelled(value)) for name, value in given.items()]
    return [
        *(_files(record) if record else _no_files(mission)),
        Heading("Version and options"),
        Table(Sheet((), [("phasewise", phasewise.__version__), *lines])),
        Words("An option that is not listed had its default.", "note"),
    ]


def _files(record: Record) -> list[Block]:
    columns = [
        Column("file", [file.name for file in record.files]),
        Column("bytes", [file.size for file in record.files], "{:,}".format),
        Column("SHA-256", [file.sha256 for file in record.files]),
    ]
    text = (
        "The mission is what these files and the options below define. Each checksum is of the "
        "bytes that were read."
    )
    return [Words(text), Table(Sheet(columns), "files")]


def _no_files(mission: Mission) -> list[Block]:
    text = "This mission was built or changed in Python, so no file or checksum vouches for it."
    if files := _origins(mission):
        text += f" Parts of it were read from {named(files)}, and may have been changed since."
    return [Words(text, "warning")]


def files_read(mission: Mission) -> set[str]:
    """Paths that must not be written over. A workbook's origins end in the name of the sheet."""
    if record := Record.of(mission):
        return {file.real_path for file in record.files}
    names = _origins(mission)
    return {*names, *(name.rpartition("[")[0] for name in names if name.endswith("]"))}


def _origins(mission: Mission) -> list[str]:
    """The files that any of the mission's parts names as its origin."""
    gates = gates_below(phase.tree for phase in mission.phases)
    parts: list[Any] = [
        *mission.phases,
        *gates,
        *mission.components.values(),
        *mission.common_cause,
    ]
    return list(dict.fromkeys(part.origin.file for part in parts if part.origin))


def _spelled(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_spelled, value))
    return precise(value) if isinstance(value, float) else str(value)
