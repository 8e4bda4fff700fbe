"""The drafts that one reading makes, with their faults and notices."""

import os
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from phasewise.errors import ModelError, Problem
from phasewise.files import tree_xml
from phasewise.files.draft import Draft, Purpose
from phasewise.files.formats import Format
from phasewise.files.schema import own_root
from phasewise.files.source import Source

File = str | os.PathLike[str]


class Fingerprint(NamedTuple):
    """A file as it was when it was read."""

    name: str
    real_path: str
    size: int
    sha256: str


class Ledger:
    """`log` takes the faults and notices that belong to no one model."""

    def __init__(self, purpose: Purpose = "model", time: float | None = None) -> None:
        self.purpose, self.time = purpose, time
        self.log = Draft()
        self.formats: dict[Draft, Format] = {}

    def open(self, files: Sequence[File]) -> list[Source]:
        if not files:
            raise ModelError("give at least one file")
        sources: dict[str, Source] = {}
        for file in files:
            if not isinstance(file, (str, os.PathLike)):
                raise ModelError(f"a file is given by its path, not as {file!r:.60}")
            try:
                source = Source(file)
                own_root(source)
                sources.setdefault(os.path.realpath(file), source)
            except ModelError as error:
                self.log._problems.extend(error.problems)
        self.stop_on_faults()
        self.log._sources += sources.values()
        return list(sources.values())

    def read(self, kind: Format, sources: Sequence[Source]) -> Draft:
        """One model from files of one format. Faults and notices are left on the draft."""
        draft = Draft(self.purpose, self.time)
        draft._sources += sources
        self.formats[draft] = kind
        with draft.checking(sources[0].at()):
            kind.read(sources, draft)
        return draft

    @property
    def own_trees(self) -> list[Draft]:
        return [draft for draft, kind in self.formats.items() if kind is tree_xml]

    @property
    def sources(self) -> list[Source]:
        """Every file that was opened."""
        return [source for draft in (self.log, *self.formats) for source in draft._sources]

    def fingerprints(self) -> tuple[Fingerprint, ...]:
        """Of the bytes that were read. A file that changed between two readings appears twice."""
        from hashlib import sha256

        found: dict[tuple[str, str], Fingerprint] = {}
        for source in dict.fromkeys(self.sources):
            path, digest = os.path.realpath(source.path), sha256(source.data).hexdigest()
            found.setdefault(
                (path, digest), Fingerprint(source.name, path, len(source.data), digest)
            )
        return tuple(found.values())

    @property
    def labels(self) -> dict[str, str]:
        return {name: text for draft in self.formats for name, text in draft._labels.items()}

    @property
    def notices(self) -> list[Problem]:
        found = [notice for source in self.sources for notice in source.notices]
        found += [n for draft in (*self.formats, self.log) for n in draft._notices.values()]
        return list(dict.fromkeys(found))

    def stop_on_faults(self, more: Iterable[Problem] = ()) -> None:
        problems = [*(p for draft in (self.log, *self.formats) for p in draft._problems), *more]
        if problems:
            files = [problem.origin.file for problem in problems if problem.origin]
            rank = {file: i for i, file in enumerate(dict.fromkeys(files))}
            problems.sort(
                key=lambda p: (rank[p.origin.file], p.origin.line or 0) if p.origin else (-1, 0)
            )
            raise ModelError.of(problems)
