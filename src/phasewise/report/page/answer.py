"""The answer, how far it can be trusted, and the notices."""

from phasewise.errors import Problem
from phasewise.report.page.blocks import Block, Folded, Points, Table, Words, counted
from phasewise.report.page.inquiry import Inquiry
from phasewise.solvers.result import Result

_OPEN_NOTICES = 20
_METHODS = {
    "diagram": "a decision diagram of all phases together",
    "diagram-bounds": "two pruned decision diagrams, one on each side of the true one",
    "k-out-of-n": "a count of the failures among like components",
    "stepping": "the components' joint states, carried from phase to phase",
    "markov": "a Markov chain of the states in which the system works",
    "markov-bounds": "a Markov chain that leaves out the states with many components down",
    "upper-bound": "a Markov chain of the repaired components, with the failures of the others "
    "moved to the start of their phase for one bound, and to its end for the other",
    "simulate": "simulation",
}


def answer(inquiry: Inquiry) -> list[Block]:
    """To be made last, since it tells what the other parts have found and left out."""
    result = inquiry.result
    (sheet,) = result._sheets()
    event = "the system fails at any time during the mission"
    if inquiry.mission.check == "phase-end":
        event = "the system is found failed at the end of a phase"
    blocks: list[Block] = [
        Table(sheet._replace(columns=()), "answer"),
        Words(_standing(result), "" if result.exact else "warning"),
        Words(f"The unreliability is the probability that {event}. {_how(result.method)}"),
    ]
    if inquiry.is_uncertain:
        text = "Some inputs are uncertain. The figures above take their nominal values."
        if inquiry.interval:
            text += f" Allowing for them, the unreliability is {inquiry.interval}."
        blocks.append(Words(text, "warning"))
    if inquiry.notices:
        which = counted(len(inquiry.notices), "notice").removeprefix("1 ")
        blocks.append(Words(f"Read the {which} below before relying on this.", "warning"))
    if inquiry.left_out:
        parts = "; ".join(inquiry.left_out)
        blocks.append(Words(f"Left out, with the reason in its place: {parts}.", "missing"))
    return blocks


def _standing(result: Result) -> str:
    if result.exact:
        return "This answer is exact for the model, to the numerical tolerance of its method."
    if result.samples:
        return (
            f"This answer is an estimate from {counted(result.samples, 'simulated mission')}, and "
            f"is not exact. Its interval has {result.confidence:.0%} confidence, so the true "
            "value may lie outside it."
        )
    return (
        "This answer is a pair of bounds, and is not exact. The true unreliability lies between "
        "them; to be safe, take the upper one."
    )


def _how(method: str) -> str:
    ways = [_METHODS.get(name, f"the method {name}") for name in method.split("+")]
    parts = "Its independent parts were" if len(ways) > 1 else "It was"
    return f"{parts} found by {', and by '.join(ways)}."


def notices(found: list[Problem]) -> list[Block]:
    if not found:
        return [Words("There are none.")]
    points = [(f"{origin}:" if origin else "", message) for message, origin in found]
    first, rest = points[:_OPEN_NOTICES], points[_OPEN_NOTICES:]
    more = [Folded(counted(len(rest), "more notice"), [Points(rest)])] if rest else []
    return [Points(first), *more]
