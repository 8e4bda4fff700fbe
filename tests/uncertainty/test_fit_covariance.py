"""Intervals from a fit, against the Fisher-matrix bounds of `reliability` and the delta method."""

import numpy as np
import pytest
from reliability import ALT_fitters, Distributions, Fitters
from scipy import special, stats

import phasewise as pw
from support import close, faults

QUIET = {"show_probability_plot": False, "print_results": False}
LIVES = stats.weibull_min(2.5, scale=100).ppf((np.arange(60) + 0.5) / 60)
CENSORED = {"failures": LIVES[LIVES < 90], "right_censored": np.full((LIVES >= 90).sum(), 90.0)}


def fitted(name, **options):
    return getattr(Fitters, f"Fit_{name}")(**{**CENSORED, **options}, **QUIET)


def alone(life, hours=20):
    return pw.Mission([pw.Phase("run", hours, pw.Component("pump", life))])


@pytest.mark.parametrize(
    "name", ["Weibull_2P", "Loglogistic_2P", "Lognormal_2P", "Normal_2P", "Gumbel_2P"]
)
@pytest.mark.parametrize("hours", [20.0, 130.0])
def test_one_component_has_the_bounds_of_reliability(name, hours):
    fit = fitted(name)
    lower, _, upper = fit.distribution.CDF(CI_type="reliability", CI_x=hours, show_plot=False)
    for source in (fit, fit.distribution):
        samples = pw.uncertainty(alone(source, hours), samples=16384).unreliability
        assert [(samples < edge).mean() for edge in sorted([lower, upper])] == pytest.approx(
            [0.025, 0.975], abs=1e-3
        )


def test_an_exponential_fit_shared_by_a_series():
    fit = fitted("Exponential_1P")
    parts = [pw.Component(name, fit) for name in "abc"]
    found = pw.uncertainty(pw.Mission([pw.Phase("run", 2, pw.any_of(parts))]))
    expected = -np.expm1(-6 * np.array([fit.Lambda_lower, fit.Lambda_upper]))
    assert found.interval() == close(expected, 1e-3)
    assert list(found.drivers) == ["fit of a and 2 more"]


def test_a_forced_shape_is_not_drawn():
    fit = fitted("Weibull_2P", force_beta=2.0)
    found = pw.uncertainty(alone(fit))
    scales = np.array([fit.alpha_upper, fit.alpha_lower])
    assert found.interval() == close(-np.expm1(-((20 / scales) ** 2)), 1e-3)


@pytest.mark.parametrize(
    ("name", "data", "theirs"),
    [
        ("Gamma_2P", {}, ("scale", "shape")),
        ("Beta_2P", {"failures": LIVES / 200, "right_censored": None}, ("alpha", "beta")),
    ],
)
def test_other_families_have_the_covariance_in_their_logarithms(name, data, theirs):
    fit = fitted(name, **data)
    inputs = pw.uncertainty(alone(fit, 0.1)).inputs
    found = np.cov([np.log(inputs[f"pump: {each}"]) for each in theirs])
    stated = [[fit.alpha_SE**2, fit.Cov_alpha_beta], [fit.Cov_alpha_beta, fit.beta_SE**2]]
    assert found * np.outer([fit.alpha, fit.beta], [fit.alpha, fit.beta]) == close(
        np.array(stated), 5e-3
    )


@pytest.mark.parametrize("model", ["Mixture_Model", "Competing_Risks_Model"])
def test_fits_within_a_composite(model):
    fit, other = fitted("Exponential_1P"), Distributions.Exponential_Distribution(Lambda=1e-3)
    life = getattr(Distributions, model)([fit.distribution, other])
    own = np.exp(-20 * np.array([fit.Lambda_upper, fit.Lambda_lower]))
    expected = (own + np.exp(-0.02)) / 2 if model == "Mixture_Model" else own * np.exp(-0.02)
    assert pw.uncertainty(alone(life)).reliability_interval() == close(expected, 1e-3)


def test_intervals_cover_the_truth_about_as_often_as_they_say():
    """The true unreliability of a redundant pair, over 60 seeded tests of 40 units."""
    generator, truth, covered = np.random.default_rng(1), np.expm1(-(0.3**2)) ** 2, 0
    for _ in range(60):
        lives = 100 * generator.weibull(2, 40)
        fit = fitted("Weibull_2P", failures=lives, right_censored=None, optimizer="TNC")
        pair = pw.all_of(pw.Component("pump", fit).copies(2))
        found = pw.uncertainty(pw.Mission([pw.Phase("run", 30, pair)]), samples=256, confidence=0.8)
        covered += found.lower <= truth <= found.upper
    assert 0.005 < special.bdtr(covered, 60, 0.8) < 0.999


def accelerated():
    return ALT_fitters.Fit_Exponential_Power(
        failures=[*LIVES[::6], *LIVES[::6] / 3],
        failure_stress=[10] * 10 + [20] * 10,
        use_level_stress=5,
        show_life_stress_plot=False,
        **QUIET,
    )


def test_the_best_of_all_fits_keeps_its_covariance():
    names = "Weibull_3P Weibull_Mixture Weibull_CR Weibull_DS Gamma_2P Gamma_3P Lognormal_3P"
    plots = ("show_histogram_plot", "show_PP_plot", "show_best_distribution_probability_plot")
    exclude = [*names.split(), "Loglogistic_3P", "Exponential_2P", "Gumbel_2P"]
    best = fitted("Everything", exclude=exclude, **dict.fromkeys(plots, False))
    lower, _, upper = fitted("Weibull_2P").distribution.CDF(
        CI_type="reliability", CI_x=20.0, show_plot=False
    )
    assert pw.uncertainty(alone(best)).interval() == close(sorted([lower, upper]), 0.02)


def singular():
    fit = fitted("Weibull_2P")
    return Distributions.Weibull_Distribution(
        alpha=fit.alpha, beta=fit.beta, alpha_SE=0, beta_SE=0, Cov_alpha_beta=0
    )


@pytest.mark.parametrize(
    ("make", "text"),
    [
        (accelerated, "Fit_Exponential_Power gives no covariance"),
        (lambda: fitted("Weibull_DS"), "Fit_Weibull_DS gives no covariance"),
        (singular, "no valid covariance"),
    ],
)
def test_a_fit_without_a_covariance_is_named(make, text):
    doubtful = pw.Component("seal", make())
    assert "'seal': " in faults(pw.uncertainty, pw.Mission([pw.Phase("run", 9, doubtful)]))[1]
    mission = pw.Mission([pw.Phase("run", 9, doubtful | pw.Component("a", fitted("Weibull_2P")))])
    with pytest.warns(pw.PhasewiseWarning, match=f"'seal': .*{text}") as caught:
        found = pw.uncertainty(mission)
    assert str(caught[0].message) in map(str, found.notices)


@pytest.mark.parametrize(
    ("name", "data", "text"),
    [
        ("Weibull_3P", {"failures": LIVES + 500, "right_censored": None}, "for the location"),
        ("Weibull_2P", {"failures": [40, 70, 85]}, "few failures"),
        ("Weibull_2P", {"failures": [40, 70, 85], "force_beta": 2.0}, "few failures"),
        ("Exponential_1P", {"failures": [40, 70, 85]}, "few failures"),
    ],
)
def test_a_doubtful_covariance_is_named(name, data, text):
    with pytest.warns(pw.PhasewiseWarning, match=text):
        found = pw.uncertainty(alone(fitted(name, **data), 550))
    assert found.lower < found.nominal.unreliability < found.upper
