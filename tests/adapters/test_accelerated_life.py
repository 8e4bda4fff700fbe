"""Accelerations from the fits of `reliability`, against its own factors and closed forms."""

import copy
import math
from functools import cache

import numpy as np
import pytest
from reliability import ALT_fitters

import phasewise as pw
from support import close, faults

SINGLE = ("Exponential", "Eyring", "Power")
DUAL = ("Dual_Exponential", "Power_Exponential", "Dual_Power")
QUIET = {"show_probability_plot": False, "print_results": False}
KELVIN, VOLTS = np.repeat([350, 350, 420, 420], 4), np.repeat([10, 20, 10, 20], 4)
LIVES = 40 * np.exp(1500 / KELVIN) / VOLTS**0.5 * np.tile([0.6, 0.9, 1.1, 1.4], 4)


@cache
def fit(family, law, *, at_use=True):
    stresses = {"failure_stress": KELVIN, "use_level_stress": 300}
    if law in DUAL:
        stresses = {"failure_stress_1": KELVIN, "failure_stress_2": VOLTS}
        stresses["use_level_stress"] = [300, 5]
    if not at_use:
        del stresses["use_level_stress"]
    fitter = getattr(ALT_fitters, f"Fit_{family}_{law}")
    return fitter(failures=LIVES, show_life_stress_plot=False, **stresses, **QUIET)


@pytest.mark.parametrize("law", SINGLE + DUAL)
@pytest.mark.parametrize("family", ["Weibull", "Lognormal", "Exponential"])
def test_the_factors_are_the_fits_own(family, law):
    table = fit(family, law).change_of_parameters
    stresses = [[float(s) for s in str(row).split(",")] for row in table["stress"]]
    found = pw.acceleration(fit(family, law), stresses)
    assert found == close(list(table["acceleration factor"]), 1e-12)
    assert pw.acceleration(fit(family, law), (300, 5) if law in DUAL else 300) == 1


@pytest.mark.parametrize("law", SINGLE + DUAL)
def test_a_normal_life_is_not_scaled_by_stress(law):
    assert "shifts the mean" in faults(pw.acceleration, fit("Normal", law), 350)[0]


def test_a_mission_at_two_stresses_accumulates_exposure():
    arrhenius, hours = fit("Weibull", "Exponential"), {"climb": 20, "cruise": 300}
    stresses = {"climb": 410, "cruise": 360}
    unit, factors = pw.Component("unit", arrhenius), pw.acceleration(arrhenius, stresses)
    phases = [pw.Phase(name, hours[name], unit, acceleration=factors[name]) for name in hours]
    used = sum(hours[n] / (arrhenius.b * math.exp(arrhenius.a / stresses[n])) for n in hours)
    assert pw.solve(pw.Mission(phases)).reliability == close(math.exp(-(used**arrhenius.beta)))


def test_the_shapes_of_stresses():
    single, dual = fit("Weibull", "Power"), fit("Weibull", "Dual_Power")
    one, both = (400 / 300) ** -single.n, (400 / 300) ** -dual.m * 3**-dual.n
    assert pw.acceleration(single, np.float64(400)) == close(one)
    assert pw.acceleration(single, np.array([400, 300])) == close([one, 1])
    assert pw.acceleration(dual, [400, 15]) == close(both)
    assert pw.acceleration(dual, np.array([[400, 15], [300, 5]])) == close([both, 1])
    assert pw.acceleration(dual, {"hot": (400, 15)}) == {"hot": close(both)}


def test_the_best_of_everything():
    others = [f"{f}_{law}" for f in ("Weibull", "Normal", "Exponential") for law in SINGLE]
    best = ALT_fitters.Fit_Everything_ALT(
        failures=LIVES,
        failure_stress_1=KELVIN,
        use_level_stress=300,
        exclude=[*others, "Lognormal_Eyring"],
        show_best_distribution_probability_plot=False,
        **QUIET,
    )
    alone = fit(*best.best_model_name.split("_"))
    table = alone.change_of_parameters
    assert pw.lifetime(best).parameters["mu"] == close(alone.distribution_at_use_stress.mu)
    assert pw.acceleration(best, table["stress"]) == close(list(table["acceleration factor"]))


def test_extrapolation_warns():
    with pytest.warns(pw.PhasewiseWarning, match=r"from 350 to 420, .* at 320, 500 is an") as seen:
        pw.acceleration(fit("Weibull", "Eyring"), [300, 320, 400, 500])
    assert [warning.filename for warning in seen] == [__file__]
    with pytest.warns(pw.PhasewiseWarning, match=r"at \(400, 30\)"):
        pw.acceleration(fit("Weibull", "Dual_Power"), (400, 30))


def test_refusals():
    single, dual = fit("Weibull", "Exponential"), fit("Weibull", "Dual_Power")
    failed = copy.copy(single)
    failed.success = False
    for given, stress, words in [
        (fit("Exponential", "Power", at_use=False), 400, "use_level_stress"),
        (failed, 400, "did not converge"),
        (single.distribution_at_use_stress, 400, "ALT_fitters"),
        (single, -20, "not -20.0"),
        (single, [400, 0], "not 0.0"),
        (single, math.nan, "not nan"),
        (single, "hot", "not 'hot'"),
        (single, 1e-3, "at the stress 0.001"),
        (single, [(400, 10)], "one stress"),
        (dual, 400, "a pair"),
        (dual, [400, 10, 5], "a pair"),
    ]:
        assert words in faults(pw.acceleration, given, stress)[0]
