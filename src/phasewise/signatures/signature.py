"""`signature`: a mission's structure, as tables that hold for any lifetimes."""

import math
from collections import Counter as Tally
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np

from phasewise.diagram.build import MissionDiagram
from phasewise.diagram.circuit import LEAF, translate
from phasewise.diagram.engine import OutOfMemory, OverBudget
from phasewise.errors import BudgetError, ModelError, Problem, listing
from phasewise.lifetimes.base import FrozenMap
from phasewise.model.coverage import imperfectly_covered
from phasewise.model.mission import Durations, Mission
from phasewise.model.repair import repaired
from phasewise.outcomes.scenario import Scenario
from phasewise.outcomes.table import OutcomeTable, Variable, missing_data
from phasewise.signatures.counting import Counter
from phasewise.signatures.meta_types import Cohort, meta_types
from phasewise.signatures.rows import signature_sheet
from phasewise.solvers import assemble
from phasewise.solvers.budget import Budget
from phasewise.solvers.result import Result
from phasewise.tabular import Sheet, Tabular

MOST_ROWS = 1_000_000

Row = tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Signature(Tabular):
    """The survival signature of a mission, as a table for each phase.

    `types` has the names of each meta-type's members. `columns` has a pair (phase name, index in
    `types`) for each type that a phase's tree names. `tables` has, by phase name, the signature of
    the mission up to there: a row says, for the columns so far, how many members work at that
    phase's end, and gives the probability that the mission has then survived. Rows of
    probability 0 are left out.
    """

    types: tuple[tuple[str, ...], ...]
    columns: tuple[tuple[str, int], ...]
    tables: Mapping[str, Mapping[Row, Fraction]]
    _mission: Mission = field(repr=False, compare=False)
    _cohorts: Sequence[Sequence[Cohort]] = field(repr=False, compare=False)

    def solve(
        self, *, lifetimes: Mapping[Any, object] | None = None, durations: Durations | None = None
    ) -> Result:
        """The mission's result from these tables alone, for its own numbers or for others.

        A lifetime given for one member holds for its whole type. The tables describe the ends of
        phases, so `transition` and `in_phase` are None.

        Raises `ModelError` if the members of a type would no longer be alike.
        """
        given = {self._mission._target(key): life for key, life in (lifetimes or {}).items()}
        type_of = {name: members for members in self.types for name in members}
        spread = {
            (name, mode): life
            for (component, mode), life in given.items()
            for name in type_of.get(component.name, ())
        }
        spread |= {(component.name, mode): life for (component, mode), life in given.items()}
        mission = _at_ends(self._mission.with_lifetimes(spread).with_phases(durations=durations))
        if missing := missing_data(mission):
            raise ModelError.of(missing)
        odds = [_odds(mission, cohorts) for cohorts in self._cohorts]
        reached: dict[Row, float] = {(): 1.0}
        before: Mapping[Row, Fraction] = {(): Fraction(1)}
        steps, places = [], _places(self._cohorts)
        for phase, table in enumerate(self.tables.values()):
            lost, onward = [], {}
            for row, chance in reached.items():
                for longer, step in _extensions(row, phase, places, self._cohorts, odds):
                    lost.append(chance * step * float(before[row] - table.get(longer, 0)))
                    if longer in table:
                        onward[longer] = chance * step
            steps.append(math.fsum(lost))
            reached, before = onward, table
        survived = math.fsum(chance * float(before[row]) for row, chance in reached.items())
        totals = min(math.fsum(steps), 1.0), min(survived, 1.0)
        return assemble.exact(mission, Scenario.of(mission), "signature", totals, steps)

    def _sheets(self) -> list[Sheet]:
        return [signature_sheet(self, list(self.tables))]


def signature(
    mission: Mission,
    *,
    memory: float | str | None = None,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Signature:
    """The phased survival signature, in exact fractions. The options are those of `Solver`.

    Components are of one meta-type if they have the same data, age alike and are named in the
    same phases; exponential ones may also join a type later. They need not have data yet.

    Raises `ModelError` for components that are not simply working or failed, and `BudgetError`
    if the last table could have over a million rows.

    >>> from phasewise import Component, Phase
    >>> a, b, c = map(Component, "abc")
    >>> dict(signature(Mission([Phase("run", 1, a | b & c)])).tables["run"])
    {(2,): Fraction(2, 3), (3,): Fraction(1, 1)}
    """
    if not isinstance(mission, Mission):
        raise ModelError(f"expected a Mission, not {mission!r:.60}")
    budget = Budget.of(memory, time_limit, progress)
    engine = budget.engine(budget.seconds)
    types = meta_types(mission, _appearances(mission))
    if problems := MissionDiagram(mission).unsteady_phases(engine):
        raise ModelError.of(problems)
    cohorts = [cohort for kind in types for cohort in kind]
    rows = math.prod(math.comb(len(c.members) + len(c.phases), len(c.phases)) for c in cohorts)
    if rows > MOST_ROWS:
        raise BudgetError(
            f"the signature could have about 1e{math.log10(rows):.0f} rows, for {len(types)} "
            f"types over {len(mission.phases)} phases, and the limit is {MOST_ROWS:,}; take fewer "
            "phases, give similar components the same data, or solve the mission directly"
        )
    diagram = MissionDiagram(_at_ends(mission))
    diagram.build(engine)
    try:
        if diagram.shortage:
            raise OutOfMemory if diagram.shortage == "memory" else OverBudget
        counter = Counter(diagram, cohorts, engine)
        tables = {p.name: _table(counter, j, types) for j, p in enumerate(mission.phases)}
    except OverBudget as over:
        lacking = "memory" if isinstance(over, OutOfMemory) else "time"
        raise BudgetError(budget.shortage("the count", lacking, "so there is no table")) from None
    return Signature(
        types=tuple(tuple(name for cohort in kind for name in cohort.members) for kind in types),
        columns=tuple((mission.phases[phase].name, kind) for phase, kind in _places(types)),
        tables=FrozenMap(tables),
        _mission=mission,
        _cohorts=types,
    )


def _at_ends(mission: Mission) -> Mission:
    return Mission(mission.phases, check="phase-end", notices=mission.notices)


def _appearances(mission: Mission) -> dict[str, list[int]]:
    """By component, the phases whose tree names it once house events are set."""
    circuit, roots, variables = translate(mission)
    obstacles = {
        "can be repaired": repaired(mission.phases, mission.components),
        "has imperfect coverage": imperfectly_covered(mission.phases, mission.components),
        "has several states, or modes that the trees tell apart": [
            name
            for name, groups in variables
            if groups[0] != tuple(mission.components[name].modes)
            or mission.components[name].transitions
        ],
    }
    problems = [
        Problem(
            f"a survival signature counts components that work until they fail, and "
            f"{listing(names, 6)} {obstacle}; solve the mission directly",
            mission.components[names[0]].origin,
        )
        for obstacle, names in obstacles.items()
        if names
    ]
    if problems:
        raise ModelError.of(problems)
    named: dict[str, list[int]] = {}
    for phase, root in enumerate(roots):
        for node in circuit.below([root]):
            if circuit.kinds[node] == LEAF:
                named.setdefault(variables[circuit.details[node][0]].name, []).append(phase)
    return named


def _places(types: Sequence[Sequence[Cohort]]) -> list[tuple[int, int]]:
    """The columns, as (phase, type)."""
    return sorted((phase, t) for t, kind in enumerate(types) for phase in kind[0].phases)


def _available(
    row: Row, place: int, places: Sequence[tuple[int, int]], kind: Sequence[Cohort]
) -> int:
    """How many of a type can work in a column: those that last did, and the newcomers."""
    phase, t = places[place]
    earlier = [count for count, (p, u) in zip(row, places, strict=False) if u == t and p < phase]
    return sum(earlier[-1:]) + sum(len(c.members) for c in kind if c.phases[0] == phase)


def _table(
    counter: Counter, last: int, types: Sequence[Sequence[Cohort]]
) -> Mapping[Row, Fraction]:
    places = [place for place in _places(types) if place[0] <= last]
    type_of = [t for t, kind in enumerate(types) for _ in kind]
    present = [sum(len(c.members) for c in types[t] if c.phases[0] <= p) for p, t in places]
    surviving: Tally[Row] = Tally()
    for losses, count in counter.working(last):
        row = (
            members - sum(n for (c, j), n in losses.items() if type_of[c] == t and j <= phase)
            for members, (phase, t) in zip(present, places, strict=True)
        )
        surviving[tuple(row)] += count

    def histories(row: Row) -> int:
        ways = (_available(row, i, places, types[t]) for i, (_, t) in enumerate(places))
        return math.prod(map(math.comb, ways, row))

    return FrozenMap({row: Fraction(surviving[row], histories(row)) for row in sorted(surviving)})


def _odds(mission: Mission, kind: Sequence[Cohort]) -> dict[int, tuple[float, float]]:
    """By phase, the chances that a member that last worked has now failed, and that it has not."""
    members = [(name, cohort.phases) for cohort in kind for name in cohort.members]
    variables = [Variable(name, (tuple(mission.components[name].modes),)) for name, _ in members]
    table = OutcomeTable(mission, variables)
    masses = table.masses(Scenario.of(mission)).reshape(len(members), -1)
    odds: dict[int, tuple[float, float]] = {}
    for (name, phases), rows in zip(members, masses, strict=True):
        for start, phase in zip([0, *(p + 2 for p in phases)], phases, strict=False):
            fails, works = rows[start : phase + 2].sum(), rows[phase + 2 :].sum()
            own = (fails / (fails + works), works / (fails + works)) if works else (1.0, 0.0)
            if not np.allclose(odds.setdefault(phase, own), own, rtol=1e-11, atol=0):
                raise ModelError(
                    f"with these numbers, {name!r} and {members[0][0]!r} are not of one type in "
                    f"phase {mission.phases[phase].name!r}; "
                    "take the signature of the changed mission"
                )
    return odds


def _extensions(
    row: Row,
    phase: int,
    places: Sequence[tuple[int, int]],
    types: Sequence[Sequence[Cohort]],
    odds: Sequence[Mapping[int, tuple[float, float]]],
) -> Iterator[tuple[Row, float]]:
    """The rows that can follow one in a phase, each with its probability."""
    from scipy.special import gammaln, xlogy

    choices = []
    for place, (column_phase, t) in enumerate(places):
        if column_phase == phase:
            count, (fails, works) = _available(row, place, places, types[t]), odds[t][phase]
            left = np.arange(count + 1)
            ways = gammaln(count + 1) - gammaln(left + 1) - gammaln(count - left + 1)
            chances = np.exp(ways + xlogy(left, works) + xlogy(count - left, fails))
            choices.append(list(enumerate(chances.tolist())))
    for choice in product(*choices):
        yield (*row, *(left for left, _ in choice)), math.prod(chance for _, chance in choice)
