"""What `reliability` makes of a mission's distribution, its plots, and lifetimes handed back."""

import inspect
import math
import re
from importlib import import_module

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest
from reliability import Distributions as theirs
from scipy import stats

import phasewise as pw
from phasewise.lifetimes.composite import Earliest, Mixture
from support import EXAMPLES, ROOT, close, faults

WEIBULL = theirs.Weibull_Distribution(alpha=100, beta=2)
DATA = [12.0, 20.0, 31.0, 45.0, 52.0, 66.0, 78.0, 90.0]
FUNCTIONS = ("PDF", "CDF", "SF", "HF", "CHF")


@pytest.fixture(autouse=True)
def _figures(monkeypatch):
    mpl.use("Agg")
    monkeypatch.setattr(plt, "show", lambda: None)
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def life():
    """It equals WEIBULL for as long as it lasts."""
    unit = pw.Component("unit", WEIBULL)
    return pw.distribution(pw.Mission([pw.Phase("out", 10, unit), pw.Phase("back", 390, unit)]))


def with_a_jump(**options):
    a, b = (pw.Component(name, pw.Exponential(1e-2)) for name in "ab")
    phases = [pw.Phase("$A_{$", 10, a & b), pw.Phase("<b>", 90, a | b)]
    return pw.distribution(pw.Mission(phases, name="$x^{$"), **options)


@pytest.mark.parametrize("name", [*FUNCTIONS, "plot", "quantile", "inverse_SF", "random_samples"])
def test_it_takes_their_arguments(life, name):
    own, usual = (inspect.signature(getattr(each, name)).parameters for each in (life, WEIBULL))
    assert [(p.name, p.default) for p in own.values()] == [
        (p.name, p.default) for p in usual.values() if "CI" not in p.name
    ]


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("xvals", [30, 30.5, [30, 5], np.array([1.0, 250.0])])
def test_it_answers_and_plots_when_theirs_do(life, name, xvals):
    answers, plotted = [], []
    for each in (life, WEIBULL):
        answers.append(getattr(each, name)(xvals))
        plotted.append(bool(plt.get_fignums()))
        plt.close("all")
    assert answers[0] == close(answers[1], 1e-9)
    assert np.shape(answers[0]) == np.shape(answers[1])
    assert plotted[0] == plotted[1]


def test_statistics(life, capsys):
    assert np.shape(life.SF([30], show_plot=False)) == np.shape(WEIBULL.SF([30], show_plot=False))
    for name in ("b5", "median", "b95"):
        assert getattr(life, name) == close(getattr(WEIBULL, name))
    with_a_jump().stats()
    printed = capsys.readouterr().out
    assert f"Median = {50 * math.log(2):.6g}" in printed
    assert "Mean = not known" in printed
    assert "95th quantile > 100" in printed


def test_plots_show_the_jump_and_keep_names_as_text():
    life = with_a_jump()
    assert life.SF(label="trip", color="red") == close(life.sf(life.xvals()))
    life.SF([0, 100])
    for line in plt.gca().lines:
        times, values = line.get_data()
        at = np.flatnonzero(times == 10)[0]
        assert values[at - 1] - values[at] == close(life.jumps[10], 1e-8)
    assert (plt.gca().lines[0].get_label(), plt.gca().lines[0].get_color()) == ("trip", "red")
    plt.figure()
    life.HF(xmin=50, xmax=5)
    assert plt.gca().get_xlim() == (5, 50)
    assert [text.get_text() for text in plt.gca().texts] == [f"{life.jumps[10]:.3g}"]
    plt.gcf().canvas.draw()  # fails on a name that is read as a formula
    assert len(life.plot().axes) == 6


def test_the_plot_of_an_estimate_says_so():
    with pytest.warns(pw.PhasewiseWarning):
        life = with_a_jump(method="simulate", samples=500)
    life.CDF()
    assert "NOT exact" in plt.gca().get_title()
    lower, upper = life.interval(100)
    heights = [c.get_paths()[0].vertices[:, 1].max() for c in plt.gca().collections[:1]]
    assert heights == [close(upper)]
    assert lower < upper


CALLS = {
    "Reliability_testing.KStest": lambda f, d: f(d, DATA, show_plot=False, print_results=False),
    "Reliability_testing.chi2test": lambda f, d: f(d, DATA * 3, show_plot=False),
    "Other_functions.crosshairs": lambda f, d: (d.SF(), f()),
    "Other_functions.stress_strength": lambda f, d: f(WEIBULL, d, show_plot=False, warn=False),
    "Other_functions.stress_strength_normal": lambda f, d: f(d, d),
    "Other_functions.similar_distributions": lambda f, d: f(d),
    "Probability_plotting.PP_plot_parametric": lambda f, d: f(WEIBULL, d),
    "Probability_plotting.QQ_plot_parametric": lambda f, d: f(WEIBULL, d),
    "Probability_plotting.PP_plot_semiparametric": lambda f, d: f(DATA, Y_dist=d),
    "Probability_plotting.QQ_plot_semiparametric": lambda f, d: f(DATA, Y_dist=d),
    "Probability_plotting.Weibull_probability_plot": lambda f, d: (f(DATA), d.CDF(xmin=1)),
    "Distributions.Mixture_Model": lambda f, d: f([WEIBULL, d]),
    "Distributions.Competing_Risks_Model": lambda f, d: f([WEIBULL, d]),
    "Distributions.DSZI_Model": lambda f, d: f(d, DS=0.5),
}
TAKE_NONE = ("Other_functions.distribution_explorer", "Repairable_systems")


def documented():
    page = (ROOT / "docs" / "reliability.md").read_text()
    rows = re.findall(r"^\| (.*) \| (works|refuses it|takes no distribution) \|", page, re.M)
    return {name: verdict for names, verdict in rows for name in re.findall(r"`(\w+)`", names)}


def find(path):
    module, _, name = path.partition(".")
    found = import_module(f"reliability.{module}")
    return getattr(found, name) if name else found


def test_the_table_lists_what_is_tested():
    assert documented().keys() == {path.split(".")[-1] for path in (*CALLS, *TAKE_NONE)}


@pytest.mark.parametrize("path", CALLS)
def test_the_table_is_true(life, path):
    if documented()[path.split(".")[-1]] == "works":
        assert CALLS[path](find(path), life) is not None
    else:
        with pytest.raises(ValueError, match=r"(?i)must (both )?be .*distribution|Invalid prob"):
            CALLS[path](find(path), life)


@pytest.mark.parametrize("path", TAKE_NONE)
def test_what_takes_no_distribution(path):
    found = find(path)
    members = inspect.getmembers(found, inspect.isclass) if inspect.ismodule(found) else []
    classes = [c for _, c in members if c.__module__ == found.__name__] or [found]
    assert not [n for c in classes for n in inspect.signature(c).parameters if "dist" in n.lower()]
    assert documented()[path.split(".")[-1]] == "takes no distribution"


def test_the_ways_round(life):
    path = "Reliability_testing.KStest"
    expected = CALLS[path](find(path), WEIBULL).KS_statistic
    assert stats.kstest(DATA, life.cdf).statistic == close(expected)
    stresses = stats.weibull_min(2, scale=50).ppf((np.arange(2000) + 0.5) / 2000)
    assert life.cdf(stresses).mean() == pytest.approx(1 / 5, abs=1e-3)


@pytest.mark.parametrize(
    ("family", "parameters"),
    [
        ("Exponential", {"rate": 2, "location": 0.1}),
        ("Weibull", {"scale": 0.7, "shape": 1.5, "location": 0.1}),
        ("Gamma", {"scale": 0.2, "shape": 3, "location": 0.1}),
        ("Loglogistic", {"scale": 0.7, "shape": 5, "location": 0.1}),
        ("Lognormal", {"mu": -1, "sigma": 0.5, "location": 0.1}),
        ("Normal", {"mu": 0.6, "sigma": 0.2}),
        ("Gumbel", {"mu": 0.6, "sigma": 0.2}),
        ("Beta", {"alpha": 2, "beta": 5}),
    ],
)
def test_the_families_of_a_file(family, parameters, tmp_path):
    unit = pw.Component("unit", pw.lifetime(family, **parameters))
    pw.save(pw.Mission([pw.Phase("run", 1, unit)]), tmp_path / "mission.xml")
    loaded = pw.load(tmp_path / "mission.xml").components["unit"]
    found, times = pw.distribution(loaded), np.array([0.2, 0.5, 0.9])
    assert type(found) is getattr(theirs, f"{family}_Distribution")
    assert found.CDF(times, show_plot=False) == close(unit.modes["failed"].cdf(times))


wear, chance = pw.Weibull(scale=100, shape=2), pw.Exponential(1e-2)


@pytest.mark.parametrize(
    ("source", "kind", "sf"),
    [
        (
            pw.Component("c", competing={"a": wear, "b": chance, "c": pw.Exponential(0)}),
            "Competing_Risks_Model",
            math.exp(-0.75),
        ),
        (
            Mixture((Mixture((wear, chance), (0.3, 0.7)), chance), (0.1, 0.9)),
            "Mixture_Model",
            0.03 * math.exp(-0.25) + 0.97 * math.exp(-0.5),
        ),
        (Earliest((pw.Fixed(0.1), wear)), "DSZI_Model", 0.9 * math.exp(-0.25)),
        (
            Mixture((pw.Fixed(1), wear, pw.Fixed(0)), (0.1, 0.6, 0.3)),
            "DSZI_Model",
            0.3 + 0.6 * math.exp(-0.25),
        ),
        (Earliest((pw.Fixed(0), wear)), "Weibull_Distribution", math.exp(-0.25)),
    ],
)
def test_lifetimes_made_of_others(source, kind, sf):
    found = pw.distribution(source)
    assert type(found) is getattr(theirs, kind)
    assert found.SF([50, 50], show_plot=False) == close([sf, sf])


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (pw.Fixed(0.1), "a fixed probability of 0.1"),
        (pw.Exponential(0), "a failure rate of 0.0"),
        (pw.PerPhase({"run": 0.1}), "PerPhase"),
        (pw.Weibull(scale=1, shape=2, location=-3), "-3.0"),
        (stats.expon(), "scipy.stats"),
        (Earliest((pw.Fixed(0.1), wear, chance)), "not to 2"),
        (Earliest((Mixture((wear, chance), (0.5, 0.5)), wear)), "(Mixture)"),
        (pw.Component("c"), "component 'c': it has no failure data"),
        (pw.Component("c", exclusive={"a": wear, "b": chance}), "exclusive modes ('a', 'b')"),
        (pw.Component("c", competing={"a": wear, "b": chance})["a"], "modes['a']"),
        (pw.Component("c", transitions=[(None, "a", wear), ("a", "b", wear)]), "several states"),
        (str(EXAMPLES), "is not a lifetime"),
    ],
)
def test_what_they_have_no_distribution_for(source, words):
    assert words in faults(pw.distribution, source)[0]


def test_a_mission_that_is_a_component_comes_back(life):
    assert pw.distribution(pw.Component("sub", life)) is life


def test_it_joins_a_plot_of_ours_only_on_a_scale_that_fits():
    mission = pw.Mission([pw.Phase("run", 5, pw.Component("a", pw.Exponential(1e-6)))])
    ax = pw.plot(mission)
    pw.distribution(mission).CDF()
    assert len({line.get_color() for line in ax.lines if line.get_gid() == "curve"}) == 2
    flipped = pw.plot(mission, kind="reliability", log=True)
    pw.distribution(mission).SF()
    assert plt.gca() not in (ax, flipped)
