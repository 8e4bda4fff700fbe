"""Refusals, pyplot, users' names, and the manual's page."""

import subprocess
import sys

import matplotlib
import pytest
from matplotlib import pyplot
from matplotlib.text import Text
from plot_support import HOSTILE, SHOWN, drawn, laid_out, marked, new_axes, reads, two_phases

import phasewise as pw


@pytest.fixture
def no_figures():
    pyplot.switch_backend("Agg")
    pyplot.close("all")
    yield
    pyplot.close("all")


@pytest.mark.parametrize(
    ("thing", "options", "message"),
    [
        ("mission.xml", {}, "no plot of 'mission.xml'; give one of: Mission, Solver"),
        ([], {}, r"no plot of \[\]"),
        (two_phases(), {"top": 3}, "plot of a Mission has no option 'top'; known: 'log'"),
        (two_phases(), {"equal_phase": True}, "did you mean 'equal_phases'"),
        (two_phases(), {"kind": "map"}, "no plot of kind 'map'; it has 'unreliability'"),
        (two_phases(), {"log": "no"}, "log must be True or False, not 'no'"),
        (two_phases(), {"points": 0}, "points must be a whole number, 1 or more, not 0"),
        (two_phases(), {"label": 3}, "label must be text"),
        (two_phases(), {"ax": [1, 2]}, "ax must be one matplotlib Axes"),
        (two_phases().phases[0], {"page": 9}, "no page 9"),
    ],
)
def test_refusals_leave_no_figure(thing, options, message, no_figures):
    with pytest.raises(pw.ModelError, match=message):
        pw.plot(thing, **options)
    assert pyplot.get_fignums() == []


def test_current_axes_are_shared_only_by_what_belongs_together(no_figures, monkeypatch):
    monkeypatch.setattr(pyplot, "show", lambda: pytest.fail("show was called"))
    _, (_, right) = pyplot.subplots(1, 2)
    assert pw.plot(two_phases()) is right
    assert pw.plot(two_phases(0.1)) is right
    assert pw.plot(two_phases(), kind="reliability").figure is not right.figure
    with pytest.raises(pw.ModelError, match="already hold a plot"):
        pw.plot(pw.solve(two_phases()), ax=right)
    right.clear()
    assert marked(pw.plot(pw.solve(two_phases()), ax=right), "in_phase")


def test_rows_suit_the_room_that_pyplot_has(no_figures):
    parts = pw.Component("cell", pw.Exponential(1e-3)).copies(30)
    found = pw.importance(pw.Mission([pw.Phase("run", 1, pw.any_of(parts))]), "criticality")
    assert len(pw.plot(found).patches) == 20
    assert pw.plot(found, top=30).figure.get_figheight() > 8
    pyplot.subplots(figsize=(6, 2))
    assert len(pw.plot(found).patches) == 9


def test_a_flipped_scale_does_not_join_the_users_own_lines(no_figures):
    (own,) = pyplot.plot([0, 8], [1, 0.9])
    assert pw.plot(two_phases(), kind="reliability", log=True) is not own.axes
    pyplot.sca(own.axes)
    assert pw.plot(two_phases(), kind="reliability") is own.axes


def test_labels_have_room_in_a_figure_that_pyplot_made(no_figures):
    pyplot.plot([0, 8], [1, 1 - 2.5e-5])
    ax = laid_out(pw.plot(two_phases(1e-6), kind="reliability"))
    assert ax.yaxis.get_tightbbox().x0 >= 0


def test_given_axes_leave_pyplot_and_the_settings_alone():
    script = """
import io, sys, matplotlib, phasewise as pw
from matplotlib.figure import Figure
before = dict(dict.items(matplotlib.rcParams))
mission = pw.Mission([pw.Phase("run", 1, pw.Component("a", pw.Exponential(0.1)))])
for thing in mission, mission.phases[0], pw.importance(mission, "raw", by="phase"):
    pw.plot(thing, ax=Figure().add_subplot()).figure.savefig(io.BytesIO(), format="svg")
print("matplotlib.pyplot" in sys.modules, before == dict(dict.items(matplotlib.rcParams)))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "False True\n", done.stderr


@pytest.mark.filterwarnings("ignore:Glyph")
@pytest.mark.parametrize("settings", [{}, {"text.usetex": True, "text.parse_math": False}])
def test_names_stay_text(settings):
    parts = [pw.Component(name, pw.Exponential(1e-3)) for name in HOSTILE]
    mission = pw.Mission(pw.Phase(name, 1, pw.any_of(parts)) for name in HOSTILE)
    analysis, offers = pw.Analysis(mission), [pw.Improvement(name, 0.5, 1) for name in HOSTILE]
    with matplotlib.rc_context(settings):
        for ax in (
            drawn(mission, log=True, points=10),
            drawn(mission.phases[0]),
            drawn(analysis.importance("raw")),
            drawn(analysis.importance("raw", by="phase")),
            drawn(analysis.cost({"mission": 1}, offers), top=9),
        ):
            texts = [text for text in laid_out(ax).figure.findobj(Text) if text.get_text()]
            assert {reads(text) for text in texts} >= set(SHOWN)


def test_a_label_survives_a_legend_made_later():
    ax = pw.plot(two_phases(), ax=new_axes(), label="_spare $1")
    assert reads(ax.legend().get_texts()[0]) == "_spare $1"
