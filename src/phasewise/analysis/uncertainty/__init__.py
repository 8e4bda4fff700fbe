"""How the uncertainty of a mission's numbers carries over to its unreliability."""

from phasewise.analysis.uncertainty.propagation import uncertainty
from phasewise.analysis.uncertainty.results import Uncertainty

__all__ = ["Uncertainty", "uncertainty"]
