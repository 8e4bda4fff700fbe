"""A survival signature as rows."""

from typing import TYPE_CHECKING, Any

from phasewise.errors import listing
from phasewise.tabular import Column, Sheet, probability

if TYPE_CHECKING:
    from phasewise.signatures.signature import Signature


def signature_sheet(signature: "Signature", phases: list[str]) -> Sheet:
    """The tables of these phases, one below the other. Columns still to come are empty."""
    names = [
        "+".join(members) if len(members) <= 4 else f"{members[0]} and {len(members) - 1} more"
        for members in signature.types
    ]
    rows = [row for phase in phases for row in signature.tables[phase]]
    values = [value for phase in phases for value in signature.tables[phase].values()]
    width = max(map(len, rows), default=0)
    columns = [
        Column("up to phase", [phase for phase in phases for _ in signature.tables[phase]]),
        *(
            Column(f"{names[kind]} in {phase}", [r[i] if i < len(r) else None for r in rows])
            for i, (phase, kind) in enumerate(signature.columns[:width])
        ),
        Column("numerator", [value.numerator for value in values]),
        Column("denominator", [value.denominator for value in values]),
        Column(
            "probability",
            [float(value) for value in values],
            lambda nearest, fraction: probability(nearest, float(1 - fraction)),
            [values],
        ),
    ]
    types = [(f"type {i}", listing(members)) for i, members in enumerate(signature.types, 1)]
    return Sheet(columns, types, signature._mission.notices, attrs={"types": signature.types})


def signature_dict(signature: "Signature", phases: list[str]) -> dict[str, Any]:
    return {
        "types": [list(members) for members in signature.types],
        "columns": [{"phase": phase, "type": kind} for phase, kind in signature.columns],
        "tables": {
            phase: [
                {"working": list(row), "fraction": str(value), "probability": float(value)}
                for row, value in signature.tables[phase].items()
            ]
            for phase in phases
        },
    }
