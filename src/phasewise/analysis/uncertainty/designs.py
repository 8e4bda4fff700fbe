"""Points that fill the unit cube evenly."""

import warnings

import numpy as np

from phasewise.errors import ModelError
from phasewise.lifetimes.base import Floats, floats

SAMPLINGS = ("sobol", "latin-hypercube")
DEFAULT_SAMPLES = 4096
DEFAULT_SOLVES = 512
"""In place of `DEFAULT_SAMPLES`, where each sample needs a solve of its own."""
_EDGE = 2.0**-40  # keeps a draw off 0 and 1, where a quantile may be infinite


def points(sampling: str, samples: int, dimensions: int, seed: int) -> Floats:
    """(dimensions, samples)."""
    from scipy.stats import qmc

    generator = np.random.default_rng(seed)
    if sampling == "latin-hypercube":
        found = qmc.LatinHypercube(dimensions, rng=generator).random(samples)
    elif dimensions > qmc.Sobol.MAXDIM:
        raise ModelError(
            f"Sobol sampling takes {qmc.Sobol.MAXDIM:,} uncertain inputs, not {dimensions:,}; "
            "use latin-hypercube"
        )
    else:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The balance properties")  # only less even
            found = qmc.Sobol(dimensions, rng=generator).random(samples)
    return floats(np.clip(found.T, _EDGE, 1 - _EDGE, order="C"))
