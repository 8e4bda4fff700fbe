"""The report's section on uncertain inputs."""

import warnings
from functools import partial

from phasewise.analysis.uncertainty import Uncertainty, uncertainty
from phasewise.errors import PhasewiseError, PhasewiseWarning
from phasewise.report.page.blocks import Block, Heading, Table, Words
from phasewise.report.page.inquiry import Inquiry
from phasewise.report.page.pictures import bars_height, plotted


def spread(inquiry: Inquiry) -> list[Block]:
    if inquiry.draws == 0:
        raise PhasewiseError("no draws were asked for")
    inquiry.need_exact()
    with inquiry.timed("solving the mission for every draw"), warnings.catch_warnings():
        warnings.simplefilter("ignore", PhasewiseWarning)  # they are among its notices
        found = uncertainty(inquiry.solver, samples=inquiry.draws, seed=inquiry.seed or 0)
    inquiry.note(found.notices, "uncertainty")
    summary, drivers = found._sheets()
    inquiry.interval = summary.totals[0][1]
    if not inquiry.result.exact:
        each = "an estimate" if inquiry.result.samples else "an upper bound"
        inquiry.interval += f", where the answer for each draw is itself {each}"
    text = (
        "The uncertain inputs were drawn many times, and the mission was solved for each draw. The "
        "interval holds the middle of those answers, and is itself an estimate."
    )
    return [
        Words(text),
        Table(summary, "answer"),
        plotted(found, "The unreliability over the draws.", 3.2, kind="histogram"),
        *inquiry.attempt("the band on the curve", partial(_band, inquiry, found)),
        Heading("What drives the spread"),
        plotted(found, "Each input's share.", bars_height(len(found.drivers)), kind="drivers"),
        Table(drivers),
    ]


def _band(inquiry: Inquiry, found: Uncertainty) -> list[Block]:
    with inquiry.timed(f"the curve of each of {found.samples:,} draws"):
        found.band()
    return [plotted(found, "The probability of having failed by each time, with its interval.")]
