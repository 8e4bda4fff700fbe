"""One report's mission, options and answer, and what happened while its parts were worked out."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from phasewise.analysis import resolving
from phasewise.analysis.periods import WHOLE
from phasewise.analysis.uncertainty.propagation import LEAST_SAMPLES
from phasewise.diagram.engine import Progress
from phasewise.errors import BudgetError, PhasewiseError, Problem
from phasewise.model.mission import Mission
from phasewise.model.uncertain import is_uncertain, unquantified
from phasewise.report.page.blocks import Block, Words
from phasewise.solvers.budget import Budget
from phasewise.solvers.sampling import Sampling, whole_number
from phasewise.solvers.solver import Solver


def check_draws(draws: int | None) -> None:
    if draws is not None and not (type(draws) is int and draws == 0):
        whole_number("draws, unless 0,", draws, LEAST_SAMPLES)


class Inquiry:
    """Solves the mission, and raises what `solve` would: without an answer there is no report."""

    def __init__(
        self,
        mission: Mission,
        *,
        method: str = "auto",
        memory: float | str | None = None,
        time_limit: float | None = None,
        progress: Progress | None = None,
        draws: int | None = None,
        executor: Any = None,
        **simulation: Any,
    ) -> None:
        check_draws(draws)
        Sampling(**simulation)
        self.mission, self.method, self.draws, self.seed = (
            mission,
            method,
            draws,
            simulation["seed"],
        )
        self.is_uncertain = isinstance(mission, Mission) and is_uncertain(mission)
        self.budget = Budget.of(memory, time_limit, progress)
        self.limits: dict[str, Any] = {"memory": memory, "time_limit": time_limit}
        given = {"method": method, **self.limits, **simulation, "draws": draws}
        self.options = {name: value for name, value in given.items() if value is not None}
        if self.is_uncertain and method != "simulate":
            simulation["seed"] = None  # it serves the draws
        self._deadline, self._timed = math.inf, ""
        self.solver = Solver(
            mission,
            method=method,
            progress=self._hear,
            executor=executor,
            **self.limits,
            **simulation,
        )
        self.result = self.solver.solve()
        self.notices = {n: n for n in (*self.result.notices, *unquantified(mission))}
        """Each as it was given, and as the report shows it."""
        self.left_out: dict[str, str] = {}
        """By part, why it could not be worked out."""
        self.interval = ""
        """That of the unreliability under the uncertain inputs, in words, once it is known."""

    def _hear(self, message: str) -> None:
        if time.monotonic() > self._deadline:
            raise BudgetError(self.budget.shortage(self._timed, "time", "so it was stopped"))
        if self.budget.progress:
            self.budget.progress(message)

    @contextmanager
    def timed(self, what: str) -> Iterator[None]:
        """Holds many evaluations by the solver to one time limit, where each would have its own."""
        self._deadline, self._timed = time.monotonic() + self.budget.seconds, what
        try:
            yield
        finally:
            self._deadline = math.inf

    @cached_property
    def seconds_to_solve_again(self) -> float:
        """By an exact method, with other data. Raises `BudgetError` if none fits."""
        solver, result = self.solver, self.result
        if self.method != "auto":
            solver = resolving.solver(self.mission, self.budget)
            result = solver.solve()
        resolving.figure(result, WHOLE)
        started = time.monotonic()
        solver.solve(lifetimes={})
        return time.monotonic() - started

    def note(self, notices: Iterable[Problem], part: str) -> None:
        """Those that the answer does not have are marked with the part that they concern."""
        for notice in notices:
            self.notices.setdefault(notice, notice._replace(message=f"{part}: {notice.message}"))

    def tell(self, what: str) -> None:
        if self.budget.progress:
            self.budget.progress(f"report: {what}")

    def attempt(self, what: str, work: Callable[[], Sequence[Block]]) -> Sequence[Block]:
        """The blocks of one part, or in their place, why there are none."""
        self.tell(what)
        try:
            return work()
        except (PhasewiseError, MemoryError) as error:
            why = str(error) if isinstance(error, PhasewiseError) else "out of memory"
            return [self.leave_out(what, "; ".join(why.splitlines()))]

    def leave_out(self, what: str, why: str) -> Words:
        self.left_out[what] = why
        return Words(f"The report leaves out {what}: {why}.", "missing")

    def need_exact(self) -> None:
        """Spares a part the time of finding out again that an exact answer does not fit."""
        if self.method == "auto" and not self.result.exact:
            raise PhasewiseError(
                "this needs exact probabilities, and only bounds fit the time and memory allowed"
            )
