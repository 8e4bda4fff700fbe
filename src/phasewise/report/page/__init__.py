"""One self-contained HTML page about a mission, for a design review."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from phasewise.errors import ModelError, Problem
from phasewise.files.loader import Record
from phasewise.files.output import put, refuse_to_replace
from phasewise.files.saving import files_read
from phasewise.model.logic import check_name
from phasewise.model.mission import Mission
from phasewise.report.page import (
    answer,
    components,
    inputs,
    phases,
    rankings,
    rendering,
    spread,
    trees,
)
from phasewise.report.page.assumptions import assumptions
from phasewise.report.page.blocks import Block, Points, Section, counted
from phasewise.report.page.inquiry import Inquiry
from phasewise.tabular import precise

if TYPE_CHECKING:
    from concurrent.futures import Executor

__all__ = ["write_report"]


def write_report(
    mission: Mission,
    path: str | os.PathLike[str],
    *,
    title: str | None = None,
    draws: int | None = None,
    force: bool = False,
    method: str = "auto",
    memory: float | str | None = None,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
    seed: int | None = None,
    precision: float | None = None,
    samples: int | None = None,
    workers: int | None = None,
    executor: "Executor | None" = None,
) -> tuple[Problem, ...]:
    """Write one HTML page with the answer, its assumptions, plots, rankings, trees and inputs.

    The page needs no other file, no network and no JavaScript. It replaces an earlier report, any
    other file only with `force`, and never one of the mission's own files.

    Where the mission has uncertain inputs, `draws` is how many samples of them to take, and `seed`
    serves those too; 0 leaves that section out. The other options are those of `Solver`, and each
    part of the report has the `time_limit` to itself.

    Returns the report's notices, with one for each part that is left out because it is not offered
    for this mission or does not fit. Raises what `solve` would, and then writes nothing.

    >>> import tempfile
    >>> from phasewise import Component, Exponential, Phase
    >>> mission = Mission([Phase("run", 100, Component("pump", Exponential(1e-3)))])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_report(mission, f"{folder}/report.html", title="Feed pump")
    ()
    """
    if not isinstance(path, (str, os.PathLike)):
        raise ModelError(f"a file is given by its path, not as {path!r:.60}")
    if title is not None:
        check_name("report", title)
    target, guard = Path(path), None if force else refuse_to_replace
    # What is sure to be refused is refused before the long work.
    if not os.path.isdir(target.parent):  # noqa: PTH112
        raise ModelError(f"cannot write {str(target)!r}: there is no folder {str(target.parent)!r}")
    if guard and os.path.isfile(target):  # noqa: PTH113
        guard(target, b"")
    inquiry = Inquiry(
        mission,
        method=method,
        memory=memory,
        time_limit=time_limit,
        progress=progress,
        draws=draws,
        seed=seed,
        precision=precision,
        samples=samples,
        workers=workers,
        executor=executor,
    )
    record = Record.of(mission)
    title = title or mission.name or (record.files[0].name if record else "Mission")
    content = rendering.page(title, _size(mission), _sections(inquiry))
    put({target: content}, files_read(mission), guard)
    return _notices(inquiry)


def _notices(inquiry: Inquiry) -> tuple[Problem, ...]:
    gaps = (
        Problem(f"the report leaves out {what}: {why}") for what, why in inquiry.left_out.items()
    )
    return (*inquiry.notices.values(), *gaps)


def _size(mission: Mission) -> str:
    parts = counted(len(mission._as_written.components), "component")
    return f"{counted(len(mission.phases), 'phase')}, {parts}, duration {precise(mission.duration)}"


def _sections(inquiry: Inquiry) -> list[Section]:
    def attempt(what: str, work: Callable[[Inquiry], Sequence[Block]]) -> Sequence[Block]:
        return inquiry.attempt(what, lambda: work(inquiry))

    mission = inquiry.mission
    findings = [
        Section("phases", "Phases", phases.phases(inquiry)),
        Section("curve", "Curve", attempt("the curve", phases.curve)),
    ]
    if inquiry.is_uncertain:
        findings.append(
            Section("uncertainty", "Uncertainty", attempt("the uncertainty", spread.spread))
        )
    findings += [
        Section("importance", "Importance", attempt("importance", rankings.importance)),
        Section("cut-sets", "Cut sets", attempt("the cut sets", rankings.minimal_cut_sets)),
        Section("trees", "Trees", attempt("the trees", trees.trees)),
    ]
    return [
        Section("answer", "Answer", answer.answer(inquiry)),
        Section("notices", "Notices", answer.notices(list(_notices(inquiry)))),
        Section("assumptions", "Assumptions", [Points(assumptions(mission))]),
        *findings,
        Section("components", "Components", components.components(mission)),
        Section("inputs", "Inputs", inputs.inputs(mission, inquiry.options)),
    ]
