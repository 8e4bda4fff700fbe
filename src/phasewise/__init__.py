"""Reliability of phased missions. `__all__` is the public API; everything else is private."""

from importlib import import_module
from typing import TYPE_CHECKING

from phasewise.errors import (
    BudgetError,
    ModelError,
    Origin,
    PhasewiseError,
    PhasewiseWarning,
    Problem,
)
from phasewise.files.draft import Draft
from phasewise.files.loader import load
from phasewise.files.saving import save
from phasewise.files.source import Source
from phasewise.files.static import Model
from phasewise.lifetimes.adapter import lifetime
from phasewise.lifetimes.base import Lifetime
from phasewise.lifetimes.families import Exponential, Fixed, Weibull
from phasewise.lifetimes.per_phase import PerPhase
from phasewise.lifetimes.uncertain import Uncertain
from phasewise.model.common_cause import CommonCause
from phasewise.model.components import Component, Mode
from phasewise.model.logic import Event, Gate, House, all_of, any_of, at_least
from phasewise.model.mission import Mission
from phasewise.model.phase import Phase
from phasewise.solvers.result import Availability, PhaseResult, Result, Sweep
from phasewise.solvers.solver import Solver, solve
from phasewise.validation import validate
from phasewise.version import __version__ as __version__

if TYPE_CHECKING:
    from phasewise.adapters.accelerated import acceleration
    from phasewise.adapters.distribution import MissionDistribution, distribution
    from phasewise.analysis import (
        Analysis,
        CostChange,
        Costs,
        CutSet,
        CutSets,
        Importance,
        Improvement,
        Selection,
        cut_sets,
        importance,
    )
    from phasewise.analysis.flights import Flights
    from phasewise.analysis.uncertainty import Uncertainty, uncertainty
    from phasewise.report.page import write_report
    from phasewise.report.plots import plot
    from phasewise.signatures.signature import Signature, signature
else:
    _HOMES = {
        "Flights": "analysis.flights",
        "MissionDistribution": "adapters.distribution",
        "Signature": "signatures.signature",
        "Uncertainty": "analysis.uncertainty",
        "acceleration": "adapters.accelerated",
        "distribution": "adapters.distribution",
        "plot": "report.plots",
        "signature": "signatures.signature",
        "uncertainty": "analysis.uncertainty",
        "write_report": "report.page",
    }

    def __getattr__(name: str) -> object:
        """The analyses are imported on first use, to keep start-up short."""
        if name not in __all__:
            raise AttributeError(f"module 'phasewise' has no attribute {name!r}")
        return getattr(import_module(f"phasewise.{_HOMES.get(name, 'analysis')}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


__all__ = [
    "Analysis",
    "Availability",
    "BudgetError",
    "CommonCause",
    "Component",
    "CostChange",
    "Costs",
    "CutSet",
    "CutSets",
    "Draft",
    "Event",
    "Exponential",
    "Fixed",
    "Flights",
    "Gate",
    "House",
    "Importance",
    "Improvement",
    "Lifetime",
    "Mission",
    "MissionDistribution",
    "Mode",
    "Model",
    "ModelError",
    "Origin",
    "PerPhase",
    "Phase",
    "PhaseResult",
    "PhasewiseError",
    "PhasewiseWarning",
    "Problem",
    "Result",
    "Selection",
    "Signature",
    "Solver",
    "Source",
    "Sweep",
    "Uncertain",
    "Uncertainty",
    "Weibull",
    "acceleration",
    "all_of",
    "any_of",
    "at_least",
    "cut_sets",
    "distribution",
    "importance",
    "lifetime",
    "load",
    "plot",
    "save",
    "signature",
    "solve",
    "uncertainty",
    "validate",
    "write_report",
]
