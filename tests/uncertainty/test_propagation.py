"""Propagated figures against closed forms, and each sample against a solve of its own."""

import math

import numpy as np
import pytest
from reliability.Distributions import Gumbel_Distribution, Weibull_Distribution
from scipy import stats

import phasewise as pw
from support import close, faults

LEVELS = np.array([0.025, 0.2, 0.5, 0.9, 0.975])
SIGMA = math.log(3) / stats.norm.ppf(0.95)


def alone(life, duration=1):
    return pw.Mission([pw.Phase("run", duration, pw.Component("pump", life))])


def lognormal(mean, factor=3, **options):
    return pw.Uncertain("lognormal", mean, error_factor=factor, **options)


@pytest.mark.parametrize(
    ("number", "peer"),
    [
        (lognormal(2), stats.lognorm(SIGMA, scale=2 * math.exp(-(SIGMA**2) / 2))),
        (pw.Uncertain("normal", 5, sd=1), stats.norm(5, 1)),
        (pw.Uncertain("gamma", 6, sd=3), stats.gamma(4, scale=1.5)),
        (pw.Uncertain("beta", 0.4, sd=0.2), stats.beta(2, 3)),
        (pw.Uncertain("uniform", low=1, high=4), stats.uniform(1, 3)),
        (pw.Uncertain("Log Uniform", low=0.1, high=10), stats.loguniform(0.1, 10)),
        (pw.Uncertain("triangular", 2, low=1, high=3), stats.triang(0.5, 1, 2)),
        (pw.Uncertain(stats.weibull_min(2, scale=3)), stats.weibull_min(2, scale=3)),
        (pw.Uncertain(stats.Uniform(a=1, b=4)), stats.uniform(1, 3)),
        (pw.Uncertain(Weibull_Distribution(alpha=3, beta=2)), stats.weibull_min(2, scale=3)),
        (30 + pw.Uncertain(Gumbel_Distribution(mu=0, sigma=1)), stats.gumbel_l(30, 1)),
    ],
)
@pytest.mark.parametrize("sampling", ["sobol", "latin-hypercube"])
def test_quantiles_pass_through_a_monotone_mission(number, peer, sampling):
    assert number.value == close(peer.mean(), 1e-6)
    found = pw.uncertainty(alone(pw.Exponential(number * 1e-30), 7), sampling=sampling)
    # Each of the 4096 strata has one sample, so a quantile's level is off by at most one.
    assert peer.cdf(found.quantile(LEVELS) / 7e-30) == pytest.approx(LEVELS, abs=1 / 4096)
    assert (found.lower, found.median, found.upper) == close(found.quantile(LEVELS[::2]))
    assert found.mean == close(7e-30 * peer.mean(), 2e-3)
    assert found.std == close(7e-30 * peer.std(), 2e-2)


def test_mean_of_two_phases_with_a_gamma_rate():
    rate = pw.Uncertain("gamma", 0.02, sd=0.01)
    a, b = pw.Component("a", pw.Exponential(rate)), pw.Component("b", pw.Exponential(rate))
    found = pw.uncertainty(pw.Mission([pw.Phase("one", 5, a | b), pw.Phase("two", 20, a & b)]))

    def mean_survival(hours):
        return (1 + 0.005 * hours) ** -4

    assert 1 - found.mean == close(2 * mean_survival(30) - mean_survival(50), 1e-4)
    assert found.reliability_interval() == close((1 - found.upper, 1 - found.lower))
    assert dict(found.drivers) == {"a: rate and 1 more": pytest.approx(1, abs=0.02)}


@pytest.mark.parametrize(
    ("second", "variances"),
    [
        (lambda first: first, 4),
        (lambda _: lognormal(1e-6, name="p"), 4),
        (lambda _: lognormal(1e-6), 2),
    ],
    ids=["one object", "one name", "independent"],
)
def test_a_shared_number_is_drawn_once(second, variances):
    first = lognormal(1e-6, name="p")
    both = pw.Component("a", pw.Fixed(first)) & pw.Component("b", pw.Fixed(second(first)))
    found = pw.uncertainty(pw.Mission([pw.Phase("run", 1, both)]))
    product = stats.lognorm(SIGMA * variances**0.5, scale=1e-12 * math.exp(-(SIGMA**2)))
    assert product.cdf(found.quantile(LEVELS)) == pytest.approx(LEVELS, abs=2e-3)


@pytest.mark.parametrize("sampling", ["sobol", "latin-hypercube"])
def test_drivers_of_a_product_among_many_idle_inputs(sampling):
    factors = {"a": 10, "b": 3, "c": 2}
    active = [pw.Component(n, pw.Fixed(lognormal(1e-6, f, name=n))) for n, f in factors.items()]
    idle = [pw.Component(f"i{i}", pw.Fixed(lognormal(1e-60))) for i in range(300)]
    tree = pw.any_of(*idle[:150], pw.all_of(active), *idle[150:])
    drivers = pw.uncertainty(pw.Mission([pw.Phase("run", 1, tree)]), sampling=sampling).drivers
    variances = np.log(list(factors.values())) ** 2
    assert list(drivers)[:3] == list(factors)
    assert [drivers[n] for n in factors] == pytest.approx(variances / variances.sum(), abs=0.025)
    assert sum(list(drivers.values())[3:]) < 0.01


@pytest.mark.parametrize("values", [[1e-6, 1e-2], [0, 0, 1e-2], [0.5, 1]])
def test_a_slight_input_is_no_driver_beside_a_list_of_values(values):
    big, slight = pw.Uncertain(values, name="big"), pw.Uncertain("uniform", low=0, high=1e-30)
    tree = pw.Component("a", pw.Fixed(big)) | pw.Component("b", pw.Fixed(slight)) & pw.Component(
        "c", pw.Fixed(big)
    )
    drivers = pw.uncertainty(pw.Mission([pw.Phase("run", 1, tree)])).drivers
    assert list(drivers.values()) == pytest.approx([1, 0], abs=0.04)


def test_a_duration_by_name_serves_the_phase_wherever_it_recurs():
    pump = pw.Component("pump", pw.Exponential(0.01))
    once = pw.Mission([pw.Phase("A", 1, pump), pw.Phase("B", 2, pump)])
    mission, hours = once.with_phases([*"ABAA"]), pw.Uncertain("uniform", low=4, high=6)
    changed = mission.with_phases(durations={"A#3": 9, "A": hours})
    assert [phase.duration for phase in changed.phases] == [5, 2, 5, 9]
    assert pw.uncertainty(changed).reliability_interval() == close(np.exp([-0.229, -0.191]), 1e-5)
    assert pw.Solver(mission).sweep(durations={"A": [6]}).reliability == close([math.exp(-0.2)])
    (notice,) = changed.with_phases(durations={"A#2": 5}).notices
    assert "'A#2' is given a duration" in notice.message


@pytest.mark.parametrize(
    "function", [lambda a, b: np.max([a, b]), lambda a, b: a * b / np.mean(b), max, math.hypot]
)
def test_a_function_that_mixes_the_samples_is_refused(function):
    mixed = pw.Uncertain.of(function, lognormal(1e-3), lognormal(1e-3))
    assert "treat each sample apart" in faults(pw.uncertainty, alone(pw.Fixed(mixed)))[0]


def test_uncertain_durations_and_their_band():
    pump = pw.Component("pump", pw.Exponential(0.01))
    spare = pw.Component("spare", pw.Fixed(0.1))
    hours = pw.Uncertain("uniform", low=5, high=15)
    mission = pw.Mission([pw.Phase("out", hours, pump), pw.Phase("back", 4, pump | spare)])
    found = pw.uncertainty(mission, confidence=0.8)
    band = found.band([0, 5, 10 - 1e-10, 10, 12, 14])
    for edge, out in ((band.lower, 6), (band.nominal, 10), (band.upper, 14)):
        ages = np.array([0, out / 2, out, out, out + 2, out + 4])
        assert edge == close(1 - np.exp(-0.01 * ages) * [1, 1, 1, 0.9, 0.9, 0.9], 5e-4)
    assert found.band().upper[-1] == close(found.upper)
    assert mission.with_phases(["out", "out"]).phases[1]._uncertain_duration
    assert "no uncertain" in faults(pw.uncertainty, mission.with_phases(durations={"out": 3}))[0]


def everything(x, *, repair, check="continuous", switch="immediate"):
    """A mission with each kind of number that can be uncertain. `x` gives them by label."""
    mends = {"repair_rate": x("pump: repair rate", 0.3)} if repair else {}
    pump = pw.Component("pump", pw.Exponential(x("pump: rate", 0.02)), **mends)
    wear = pw.Weibull(scale=x("valve: [shut] scale", 40), shape=x("valve: [shut] shape", 2))
    valve = pw.Component("valve", competing={"open": pw.Exponential(0.01), "shut": wear})
    steps = [(None, "worn", pw.Exponential(x("gear: start to worn rate", 0.1)))]
    steps += [(None, "dead", pw.Exponential(0.01))]
    steps += [("worn", "dead", pw.Exponential(x("gear: worn to dead rate", 0.05)))]
    gear = pw.Component("gear", transitions=steps)
    ageing = pw.lifetime("Gamma", scale=x("fan#1: scale", 30), shape=2)
    fans = pw.Component("fan", ageing).copies(2)
    cells = pw.Component("cell", pw.Fixed(x("cell#1: probability", 0.1))).copies(3)
    groups = [
        pw.CommonCause("fans", fans, beta=x("fans: beta factor", 0.2)),
        pw.CommonCause("cells", cells, mgl=[x("cells: factor 1", 0.2), 0.5]),
    ]
    first = pump & pw.at_least(2, cells) | valve["shut"]
    phases = [
        pw.Phase("one", x("one: duration", 6), first, acceleration=2),
        pw.Phase("two", 3, pump | gear | pw.all_of(fans), coverage={"gear": 0.9}),
    ]
    return pw.Mission(phases, common_cause=groups, check=check, repair=switch)


@pytest.mark.parametrize(
    ("build", "method"),
    [
        ({"repair": False}, {}),
        ({"repair": False, "check": "phase-end"}, {}),
        ({"repair": True}, {}),
        ({"repair": True, "switch": "next-phase"}, {}),
        ({"repair": True}, {"method": "upper-bound"}),
        ({"repair": True}, {"method": "simulate", "precision": 0.5}),
    ],
    ids=str,
)
def test_each_sample_is_the_mission_with_its_numbers(build, method):
    mission = everything(lambda _, value: lognormal(value, 1.5), **build)
    found = pw.uncertainty(mission, samples=16, confidence=0.3, **method)
    assert found.nominal.exact == (not method)
    assert ("NOT exact" in found._repr_html_()) == bool(method)
    curves = []
    for sample in range(16):
        solver = pw.Solver(
            everything(lambda label, _, i=sample: found.inputs[label][i], **build), **method
        )
        assert found.unreliability[sample] == close(solver.solve().unreliability, 1e-7)
        first = solver.mission.phases[0].duration
        curves.append(solver.at([0, first / 3, first, first + 1, first + 3]).unreliability)
    assert found.band([0, 2, 6, 7, 9]).mean == close(np.mean(curves, axis=0), 1e-7)


@pytest.mark.parametrize("repair", [False, True])
def test_all_of_it_is_saved_and_loaded(repair, tmp_path):
    mission = everything(lambda _, value: lognormal(value, 1.5), repair=repair)
    pw.save(mission, tmp_path / "mission.xml")
    before, after = (
        pw.uncertainty(each, samples=16, confidence=0.3)
        for each in (mission, pw.load(tmp_path / "mission.xml"))
    )
    assert after.nominal.unreliability == close(before.nominal.unreliability)
    assert (after.inputs.keys(), len(after.drivers)) == (before.inputs.keys(), len(before.drivers))


def test_a_sweep_reaches_groups_and_repair():
    labels = {
        "pump: rate": [0.01, 0.03],
        "pump: repair rate": [0.0, 2.0],
        "fan#1: scale": [10, 50],
        "fans: beta factor": [0.0, 0.6],
        "cell#1: probability": [0.3, 0.01],
        "one: duration": [1, 2],
    }
    rate, repair, scale, beta, chance, hours = labels.values()
    mission = everything(lambda _, value: lognormal(value), repair=True)
    sweep = pw.Solver(mission).sweep(
        parameters={
            "pump": {"Lambda": rate, "repair_rate": repair},
            "fans": {"scale": scale, "beta_factor": beta},
            "cell": {"probability": chance},
        },
        durations={"one": hours},
    )
    for i in range(2):
        own = everything(lambda n, x, i=i: labels[n][i] if n in labels else x, repair=True)
        assert sweep.unreliability[i] == close(pw.solve(own).unreliability, 1e-7)
    assert sweep.to_pandas()["fans: beta factor"].tolist() == beta


def test_the_sampling_error_of_a_uniform_probability():
    found = pw.uncertainty(alone(pw.Fixed(pw.Uncertain("uniform", low=0, high=1))), confidence=0.8)
    assert found.sampling_error == close(1.96 * math.sqrt(0.9 * 0.1 / 4096) / 0.9, 0.03)


def test_seeds():
    mission, state = alone(pw.Fixed(lognormal(0.01))), np.random.get_state()[1].copy()
    first, again, other = (pw.uncertainty(mission, seed=seed) for seed in (3, 3, 4))
    assert np.array_equal(first.unreliability, again.unreliability)
    assert not np.array_equal(first.unreliability, other.unreliability)
    assert np.array_equal(np.random.get_state()[1], state)


def test_pandas_has_the_draws_beside_their_results():
    found = pw.uncertainty(alone(pw.Exponential(pw.Uncertain([1.0, 2.0, 6.0, 3.0]))))
    frame = found.to_pandas()
    assert frame["pump: rate"].value_counts().to_dict() == dict.fromkeys([1, 2, 3, 6], 1024)
    assert frame["reliability"].to_numpy() == close(np.exp(-frame["pump: rate"].to_numpy()))
    assert found.to_pandas("drivers")["input"].tolist() == ["pump: rate"]
    assert found.nominal.reliability == close(math.exp(-3))


def test_draws_beyond_a_limit():
    with pytest.warns(pw.PhasewiseWarning, match="2,048 of 4,096 draws.*'pump: probability'"):
        found = pw.uncertainty(alone(pw.Fixed(pw.Uncertain("uniform", low=0, high=2))))
    assert found.mean == close(0.75, 1e-3)
    wide = alone(pw.Weibull(scale=pw.Uncertain("normal", 10, sd=10), shape=2))
    assert "pump: scale must be a finite number above zero" in faults(pw.uncertainty, wide)[0]
    half = pw.Fixed(pw.Uncertain("uniform", 0.3, low=0.2, high=0.9))
    valve = pw.Component("valve", exclusive={"open": half, "shut": half})
    (message,) = faults(pw.uncertainty, pw.Mission([pw.Phase("run", 1, valve)]))
    assert message.startswith("in some samples, component 'valve'")


def test_what_is_held_is_said():
    tree = pw.Component("a", pw.Fixed(lognormal(0.01))) | pw.Component("b", pw.Fixed(0.1))
    (notice,) = pw.uncertainty(pw.Mission([pw.Phase("run", 1, tree)])).notices
    assert "leaves out any error in the data of 'b'" in notice.message
    with pytest.warns(pw.PhasewiseWarning, match="too few"):
        pw.uncertainty(alone(pw.Fixed(lognormal(0.01))), confidence=0.9999)


def test_namesakes_must_agree_in_their_uncertainty():
    sure, unsure = (pw.Component("a", pw.Fixed(p)) for p in (0.01, lognormal(0.01)))
    assert "other failure data" in faults(pw.Mission, [pw.Phase("run", 1, sure | unsure)])[0]
    other = pw.Component("a", pw.Fixed(lognormal(0.01)))
    assert "other failure data" in faults(pw.Mission, [pw.Phase("run", 1, other | unsure)])[0]
    members = [unsure, pw.Component("b", pw.Fixed(lognormal(0.01)))]
    assert "give it one name" in faults(pw.CommonCause, "g", members, beta=0.1)[0]


@pytest.mark.parametrize(
    ("make", "text"),
    [
        (lambda: pw.Uncertain("lognorm", 1, error_factor=3), "did you mean 'lognormal'"),
        (lambda: pw.Uncertain("lognormal", 1, sd=3), "takes 'error_factor', not 'sd'"),
        (lambda: pw.Uncertain("lognormal", error_factor=3), "needs its mean"),
        (lambda: lognormal(1, 0.5), "1 or more, not 0.5"),
        (lambda: pw.Uncertain("beta", 0.5, sd=0.6), "under 0.5"),
        (lambda: pw.Uncertain("uniform", 9, low=1, high=2), "outside"),
        (lambda: pw.Uncertain("uniform", low=2, high=1), "low below high"),
        (lambda: pw.Uncertain(1e-4), "distribution first"),
        (lambda: pw.Uncertain(stats.cauchy()), "no finite mean"),
        (lambda: pw.Uncertain(stats.norm), "not frozen"),
        (lambda: pw.Uncertain([1, math.nan]), "finite numbers"),
        (lambda: pw.Uncertain(pw.Fixed(0.5)), "does not reach"),
        (lambda: pw.Fixed(lognormal(2)), "between 0 and 1"),
        (lambda: pw.Phase("p", 1, acceleration=lognormal(2)), "must be a number"),
        (lambda: pw.uncertainty(alone(pw.Fixed(0.1))), "no uncertain numbers"),
        (lambda: pw.uncertainty(alone(pw.Fixed(0.1)), samples=1e4), "whole number"),
        (lambda: pw.uncertainty(alone(pw.Fixed(0.1)), confidence=95), "such as 0.95"),
        (lambda: pw.uncertainty(alone(pw.Fixed(0.1)), sampling="lhs"), "unknown sampling"),
        (lambda: pw.uncertainty("mission.xml"), "load()"),
    ],
)
def test_refusals(make, text):
    assert text in faults(make)[0]
