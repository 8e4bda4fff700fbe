"""What the figures take for granted, as far as it bears on this mission."""

from collections.abc import Callable, Iterator, Mapping

from phasewise.lifetimes.families import Fixed
from phasewise.lifetimes.per_phase import PerPhase
from phasewise.model.components import Component
from phasewise.model.coverage import imperfectly_covered
from phasewise.model.logic import House, gates_below, leaves_of
from phasewise.model.mission import Mission
from phasewise.model.phase import Phase
from phasewise.model.repair import repaired
from phasewise.model.uncertain import is_uncertain, unquantified
from phasewise.report.page.blocks import counted, named

Point = tuple[str, str]


def assumptions(mission: Mission) -> list[Point]:
    written = mission._as_written
    return [
        *_judging(written),
        _independence(mission),
        _ageing(written),
        _repair(written),
        _coverage(written),
        *_kinds_of_data(written),
        _certainty(mission),
    ]


def _judging(mission: Mission) -> Iterator[Point]:
    text = "A phase's tree says when the system has failed. The mission ends at its first failure."
    if idle := [phase.name for phase in mission.phases if phase.tree is None]:
        covered = not imperfectly_covered(mission.phases, mission.components)
        what = "nothing" if covered else "only an uncovered failure"
        text += f" There is no tree in {named(idle)}, so {what} can fail the system there."
    yield "Failure.", text
    if mission.check == "continuous":
        yield "Checks.", "The system is judged on entering each phase, and at every moment of it."
    else:
        text = (
            "The system is judged only at the end of each phase. A failure of the system that is "
            "over by then, through repair or a NOT or XOR gate, is not counted."
        )
        yield "Checks.", text
    trees = dict.fromkeys(phase.tree for phase in mission.phases)
    if any(gate.kind in ("not", "xor") for gate in gates_below(trees)):
        yield "Negation.", "The trees have NOT or XOR gates, so a failure may help the system."
    if houses := {e.name for tree in trees for e in leaves_of(tree) if isinstance(e, House)}:
        text = (
            f"The trees have {counted(len(houses), 'house event')}. Each is true or false for a "
            "whole phase, and has its own value unless the phase's conditions set it."
        )
        yield "House events.", text


def _independence(mission: Mission) -> Point:
    if not mission.common_cause:
        events = [name for name in mission.components if name[0] + name[-1] == "[]"]
        if not events:
            return "Independence.", "Components fail independently. No common cause is modelled."
        return "Common causes.", (
            f"Events fail independently. Common causes are events of their own: {named(events)}. "
            "Of these, [a] fails a alone, and [a b] fails both."
        )
    return "Common causes.", (
        "Components fail independently, except within "
        f"{named(group.name for group in mission.common_cause)}. A member's data are its total "
        "from all causes, which is shared out among independent events: [a] fails a alone, and "
        "[a b] fails both."
    )


def _accelerations(phase: Phase) -> set[float]:
    given = phase.acceleration
    return set(given.values()) if isinstance(given, Mapping) else {given}


def _ageing(mission: Mission) -> Point:
    text = (
        "Components age in every phase, whether or not its tree names them, and nothing is "
        "renewed by a change of phase. Durations and lifetimes share one unit of time."
    )
    if scaled := [phase.name for phase in mission.phases if _accelerations(phase) - {1}]:
        text += (
            f" An acceleration scales the failure clock in {named(scaled)}: a component's age is "
            "the sum of acceleration times duration."
        )
    if dormant := [phase.name for phase in mission.phases if 0 in _accelerations(phase)]:
        text += f" With an acceleration of 0, as in {named(dormant)}, it does not age at all."
    return "Ageing.", text


def _repair(mission: Mission) -> Point:
    names = repaired(mission.phases, mission.components)
    if not names:
        but = ", unless within the data for one moment" if _having(mission, _is_downtime) else ""
        return "Repair.", f"Nothing is repaired during the mission{but}."
    when = "A repaired component counts at once."
    if mission.repair == "next-phase":
        when = "One that is down at any moment of a phase counts as failed for the rest of it."
    others = " The others are never repaired." if len(names) < len(mission.components) else ""
    return "Repair.", (
        f"Repair covers {named(names)}. Each has a crew of its own, and returns as new; "
        f"acceleration does not scale repair. {when}{others}"
    )


def _coverage(mission: Mission) -> Point:
    names = imperfectly_covered(mission.phases, mission.components)
    if not names:
        return "Coverage.", "It is perfect: a failure does only what the trees say."
    when = "at once" if mission.check == "continuous" else "at the end of that phase"
    return "Coverage.", (
        f"It is imperfect for {named(names)}. A failure that is not covered fails the mission "
        f"{when}, whatever the tree says, and is never repaired."
    )


def _having(mission: Mission, test: Callable[[Component], object]) -> list[str]:
    return [name for name, component in mission.components.items() if test(component)]


def _is_downtime(component: Component) -> bool:
    return any(getattr(life, "is_unavailability", False) for life in component.modes.values())


_KINDS: tuple[tuple[str, Callable[[Component], object], str], ...] = (
    (
        "Competing modes.",
        lambda c: c.competing and not c.transitions,
        "In {}, each mode has a latent life. The first to end wins, and excludes the others.",
    ),
    (
        "Exclusive modes.",
        lambda c: len(c.modes) > 1 and not c.competing and not c.transitions,
        "In {}, modes exclude each other, and each distribution is that mode's own probability.",
    ),
    (
        "States.",
        lambda c: c.transitions,
        "In {}, each transition's clock starts on entering the state that it leaves, and the first "
        "to end wins. An event means that a state has been entered.",
    ),
    (
        "Fixed probabilities.",
        lambda c: any(isinstance(life, Fixed) for life in c.modes.values()),
        "In {}, a fixed probability is that of being failed from the start. It is not drawn again "
        "at each phase or demand, and acceleration does not scale it.",
    ),
    (
        "Probabilities by phase.",
        lambda c: any(isinstance(life, PerPhase) for life in c.modes.values()),
        "In {}, each is the unconditional probability of failing in that phase, spread evenly over "
        "it. Acceleration does not scale it.",
    ),
    (
        "Data for one moment.",
        _is_downtime,
        "In {}, the data give only the probability of being down at one moment, as for a part that "
        "is tested or mended, or a common-cause share. So the answer is the probability that the "
        "system is down at the end.",
    ),
    (
        "Missions as components.",
        lambda c: any(hasattr(life, "mission") for life in c._lives()),
        "In {}, the lifetime is that of another mission. Nothing on this page describes its "
        "inside: any repair, coverage or common cause there is its own.",
    ),
)


def _kinds_of_data(mission: Mission) -> Iterator[Point]:
    for lead, test, text in _KINDS:
        if names := _having(mission, test):
            yield lead, text.format(named(names))


def _certainty(mission: Mission) -> Point:
    if is_uncertain(mission):
        return "Data.", (
            "Only the section on uncertainty draws the uncertain inputs. Every other figure takes "
            "their nominal values."
        )
    if unquantified(mission):
        return "Data.", "Estimated data are held at their estimates; the notices say which."
    return "Data.", "Failure data and durations are taken as known, with no uncertainty."
