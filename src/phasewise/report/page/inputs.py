"""What the report was made from: files, options and our version."""

from collections.abc import Mapping
from typing import Any

from phasewise.files.loader import Record
from phasewise.files.saving import origins
from phasewise.model.mission import Mission
from phasewise.report.page.blocks import Block, Heading, Table, Words, named
from phasewise.tabular import Column, Sheet, precise
from phasewise.version import __version__


def inputs(mission: Mission, options: Mapping[str, Any]) -> list[Block]:
    record = Record.of(mission)
    given = {**(record.options if record else {}), **options}
    lines = [(name.replace("_", " "), _spelled(value)) for name, value in given.items()]
    return [
        *(_files(record) if record else _no_files(mission)),
        Heading("Version and options"),
        Table(Sheet((), [("phasewise", __version__), *lines])),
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
    if files := origins(mission):
        text += f" Parts of it were read from {named(files)}, and may have been changed since."
    return [Words(text, "warning")]


def _spelled(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_spelled, value))
    return precise(value) if isinstance(value, float) else str(value)
