"""A mission as a distribution and as a lifetime, against closed forms and whole missions."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from drawn_missions import KINDS, joint_chain
from scipy import integrate, stats

import phasewise as pw
from support import close, command, faults

DENSITY = 1e-7  # the stated tolerance


def part(name, rate, **options):
    return pw.Component(name, pw.Exponential(rate), **options)


def alone(event, *durations, **options):
    phases = [pw.Phase(f"p{i}", duration, event) for i, duration in enumerate(durations)]
    return pw.distribution(pw.Mission(phases, **options))


def out_and_back(rate=1e-3, **options):
    """Both must fail on the way out, and either on the way back."""
    a, b = part("a", rate), part("b", rate)
    return pw.Mission([pw.Phase("out", 10, a & b), pw.Phase("back", 90, a | b)], **options)


def closed_forms(rate, t):
    one, early = -np.expm1(-rate * t), t < 10
    cdf = np.where(early, one**2, -np.expm1(-2 * rate * t))
    sf = np.where(early, (1 + one) * np.exp(-rate * t), np.exp(-2 * rate * t))
    pdf = 2 * rate * np.where(early, one * np.exp(-rate * t), sf)
    return {
        "CDF": cdf,
        "SF": sf,
        "PDF": pdf,
        "HF": pdf / sf,
        "CHF": np.where(early, -np.log1p(-(one**2) * early), 2 * rate * t),
    }


@pytest.mark.parametrize("rate", [1e-16, 1e-3, 0.7])
def test_the_five_functions(rate):
    life, times = pw.distribution(out_and_back(rate)), np.array([0, 1e-9, 3, 9.999, 10, 55, 100])
    for name, expected in closed_forms(rate, times).items():
        found = getattr(life, name)(times, show_plot=False)
        assert found == close(expected, DENSITY if name in ("PDF", "HF") else 1e-12), name
    assert life.jumps == {10: close(-2 * math.expm1(-10 * rate) * math.exp(-10 * rate))}


@pytest.mark.parametrize(
    ("life", "peer"),
    [
        (pw.Weibull(scale=50, shape=0.4), stats.weibull_min(0.4, scale=50)),
        (pw.Weibull(scale=50, shape=9), stats.weibull_min(9, scale=50)),
        (pw.Weibull(scale=5, shape=1.5, location=41.3), stats.weibull_min(1.5, 41.3, 5)),
        (pw.lifetime("Normal", mu=30, sigma=2), stats.norm(30, 2)),
        (pw.lifetime("Lognormal", mu=2, sigma=1), stats.lognorm(1, scale=math.exp(2))),
    ],
)
@pytest.mark.parametrize("dead", [0, 0.3])
def test_densities_also_beside_a_fixed_probability(life, peer, dead):
    mission = alone(pw.Component("c", life) | pw.Component("d", pw.Fixed(dead)), 20, 0, 40)
    times = np.array([1e-6, 0.7, 19.99, 20, 31, 41.299, 41.301, 47, 60])
    assert mission.pdf(times) == close((1 - dead) * peer.pdf(times), DENSITY)


def test_a_density_that_is_a_power_of_the_time():
    lives = (pw.Component("c", pw.Weibull(scale=5, shape=shape)) for shape in (0.5, 1, 2))
    assert [alone(life, 9).PDF(0) for life in lives] == [math.inf, close(0.2, DENSITY), 0]


def test_a_tiny_density_after_the_curve_has_levelled_off():
    early = pw.Component("flaw", pw.Fixed(0.5)) & part("fast", 1)
    life = alone(early | part("slow", 1e-25), 200)
    assert life.PDF(150) == close(0.5e-25, DENSITY)
    assert life.between(150, 40) == close(20e-25)


def test_probabilities_by_phase():
    life = pw.PerPhase({"p0": 0.5, "p1": 1e-20})
    found = alone(pw.Component("c", life), 4, 10)
    assert found.pdf([1, 4, 9, 14]) == close([0.125, 1e-21, 1e-21, 1e-21], DENSITY)
    assert found.between(5, 2) == close(2e-21)


def test_uncovered_failures_of_a_component_that_only_a_later_tree_names():
    phases = [
        pw.Phase("wait", 5, pw.Component("d", pw.Fixed(0.5)), coverage=0.75),
        pw.Phase("run", 5, part("c", 1e-20)),
    ]
    assert pw.distribution(pw.Mission(phases)).PDF(2) == close(0.5 * 0.25e-20, DENSITY)


def test_immediate_repair():
    fails, mends = 1e-3, 0.5
    pair = part("pump", fails, repair_rate=mends).copies(2)
    life, times = alone(pw.all_of(pair), 300, 700), np.array([1e-3, 2, 300, 1000])
    slow, fast = sorted(np.roots([1, -3 * fails - mends, 2 * fails**2]))
    expected = (
        2 * fails**2 * np.exp(-slow * times) * np.expm1((slow - fast) * times) / (slow - fast)
    )
    assert life.pdf(times) == close(expected, DENSITY)
    many = np.geomspace(1e-2, 1000, 300)
    sf = (fast * np.exp(-slow * many) - slow * np.exp(-fast * many)) / (fast - slow)
    cdf = (slow * np.expm1(-fast * many) - fast * np.expm1(-slow * many)) / (fast - slow)
    assert (life.sf(many), life.cdf(many)) == (close(sf), close(cdf))
    assert life.CDF(life.quantile(1e-3)) == close(1e-3)


def test_next_phase_repair():
    a, b = part("a", 1e-9, repair_rate=1), part("b", 1e-9, repair_rate=1)
    life = alone(a & b | pw.Component("d", pw.Fixed(0.5)), 50, repair="next-phase")
    assert life.PDF(20) == close(-1e-9 * math.expm1(-2e-8) * math.exp(-2e-8), DENSITY)
    level = pw.Component("d", pw.Fixed(0.5)) & part("c", 1, repair_rate=1)
    assert "rounding" in faults(alone(level, 200, repair="next-phase").PDF, 150)[0]


def test_several_states():
    steps = [(None, "worn", pw.Exponential(0.1)), ("worn", "failed", pw.Exponential(0.1))]
    unit, times = pw.Component("unit", transitions=steps), np.array([0.5, 10, 25, 30])
    assert alone(unit, 10, 20).pdf(times) == close(stats.gamma(2, scale=10).pdf(times), DENSITY)
    hidden = unit & part("rare", 1e-20) | pw.Component("d", pw.Fixed(0.5))
    peer = stats.gamma(2, scale=10)
    expected = 0.5e-20 * (peer.cdf(times) + times * peer.pdf(times))
    assert alone(hidden, 10, 20).pdf(times) == close(expected, DENSITY)
    assert alone(hidden, 10, 20).between(25, 1e-13) == close(1e-13 * expected[2], DENSITY)


def test_a_density_that_cannot_be_resolved_is_nan():
    steps = [(None, "worn", pw.Exponential(0.1)), ("worn", "failed", pw.Exponential(0.1))]
    unit = pw.Component("unit", transitions=steps)
    phases = [pw.Phase("stored", 10, unit, acceleration=0), pw.Phase("run", 10, unit)]
    start, later = pw.distribution(pw.Mission(phases)).pdf([10, 12])
    assert math.isnan(start)
    assert later == close(0.02 * math.exp(-0.2), DENSITY)


@pytest.mark.parametrize("seed", range(6))
def test_the_density_is_the_flow_into_failure_of_the_whole_chain(seed):
    plan = joint_chain.draw_plan(joint_chain.random.Random(seed), repair=seed % 2)
    plan.check, plan.phases[-1]["duration"] = "continuous", 4
    life, (nodes, weights) = pw.distribution(plan.mission()), np.polynomial.legendre.leggauss(20)
    gained = 2 * life.pdf(life.mission.duration - 2 + 2 * nodes) @ weights
    assert gained == pytest.approx(plan.steps()[-1], rel=DENSITY, abs=1e-14)


@pytest.mark.parametrize("kind", ["modes", "negation", "repair"])
@pytest.mark.parametrize("seed", range(5))
def test_between_adds_up_to_the_phases(kind, seed):
    life = pw.distribution(KINDS[kind](seed))
    edges = np.linspace(0, life.mission.duration, 8)
    masses = life.between(edges[:-1], np.diff(edges))
    later = sum(jump for time, jump in life.jumps.items() if time > 0)
    later += sum(phase.in_phase or 0 for phase in life.result.phases)
    assert masses.sum() == close(later)


def test_checks_at_the_ends_of_phases_are_all_jumps():
    life = pw.distribution(out_and_back(check="phase-end"))
    first = math.expm1(-0.01) ** 2
    assert life.jumps == {10: close(first), 100: close(-math.expm1(-0.2) - first)}
    assert life.PDF([0, 10, 50, 100], show_plot=False).tolist() == [0] * 4
    assert life.quantile([first / 2, 0.1]).tolist() == [10, 100]
    assert life.restricted_mean == close(10 + 90 * (1 - first))


def test_quantiles():
    life = pw.distribution(out_and_back())
    chances = np.array([1e-30, 1e-5])
    assert life.quantile(chances) == close(-1000 * np.log1p(-np.sqrt(chances)))
    assert life.quantile([0, 0.001, 0.019]).tolist() == [0, 10, 10]
    assert [life.b5, life.inverse_SF(0.95)] == close([-500 * math.log(0.95)] * 2)
    assert np.isnan([life.median, life.b95, life.quantile(1), life.inverse_SF(0)]).all()
    assert pw.distribution(out_and_back(0.7)).inverse_SF(1e-40) == close(40 * math.log(10) / 1.4)


def test_the_mean_is_known_only_if_nothing_survives():
    life = pw.distribution(out_and_back())
    assert math.isnan(life.mean)
    assert math.isnan(life.mean_residual_life(5))
    area = integrate.quad(lambda t: closed_forms(1e-3, t)["SF"], 0, 100, points=[10])[0]
    assert life.restricted_mean == close(area)
    certain = alone(pw.Component("c", pw.Weibull(scale=2, shape=0.8)), 1, 1e7)
    assert certain.mean == close(2 * math.gamma(2.25))
    assert certain.SF(1e9) == 0
    assert math.isnan(certain.quantile(1))
    assert alone(part("c", 2), 1000).mean_residual_life(7) == close(0.5)


def test_samples():
    life, state = pw.distribution(out_and_back()), np.random.get_state()[1].copy()
    samples = life.random_samples(200_000, seed=1)
    assert (np.random.get_state()[1] == state).all()
    assert samples[:50] == close(life.random_samples(50, seed=1))
    times = np.array([5, 9.99, 10, 40, 100])
    expected = closed_forms(1e-3, times)["CDF"]
    seen = (samples[:, None] <= times).mean(axis=0)
    assert (np.abs(seen - expected) < 4 * np.sqrt(expected / len(samples))).all()
    assert np.isinf(samples[samples > 100]).all()


def test_refusals():
    life = pw.distribution(out_and_back(name="trip"))
    assert "'trip' ends with it, at 100.0, and says nothing about 101.0" in faults(life.SF, 101)[0]
    assert "about 200.0" in faults(life.CDF, xmax=200)[0]
    for function, argument, words in [
        (life.SF, -1, "not -1.0"),
        (life.PDF, [1, math.nan], "not nan"),
        (life.HF, "5", "not '5'"),
        (life.quantile, [0.5, 1.5], "not 1.5"),
        (life.inverse_SF, math.nan, "not nan"),
        (life.random_samples, 2.5, "not 2.5"),
        (life.cdf, math.nan, "nan"),
    ]:
        assert words in faults(function, argument)[0]
    assert "uncertainty()" in faults(life.SF, CI_x=5)[0]
    assert "'xval'" in faults(life.SF, xval=5, show_plot=False)[0]
    assert "go with a mission" in faults(pw.distribution, pw.Exponential(1), method="auto")[0]


@pytest.mark.parametrize("options", [{"method": "upper-bound"}, {"method": "simulate", "seed": 2}])
def test_bounds_and_estimates_are_never_taken_for_exact(options):
    tree = part("a", 1e-2, repair_rate=0.1) & part("b", 1e-2)
    mission = pw.Mission([pw.Phase("run", 100, tree)])
    with pytest.warns(pw.PhasewiseWarning, match="not exact"):
        life = pw.distribution(mission, **options)
    lower, upper = life.interval(60)
    assert lower < pw.distribution(mission).CDF(60) < upper
    assert lower < life.CDF(60) <= upper
    assert not life.exact
    assert "NOT exact" in life.param_title
    outer = pw.Mission([pw.Phase("use", 5, pw.Component("sub", life))])
    for function, argument in (life.PDF, 5), (life.quantile, 0.1), (pw.solve, outer):
        assert "needs an exact distribution" in faults(function, argument)[0]


def nested(rate=1e-3):
    """A mission with `out_and_back` as a component; and the same as one mission."""
    sub, c = pw.Component("sub", pw.distribution(out_and_back(rate))), part("c", rate)
    outer = pw.Mission([pw.Phase("first", 30, sub & c), pw.Phase("second", 70, sub | c)])
    a, b = part("a", rate), part("b", rate)
    trees = {"early": (10, a & b & c), "first": (20, (a | b) & c), "second": (70, a | b | c)}
    return outer, pw.Mission([pw.Phase(name, *rest) for name, rest in trees.items()])


@pytest.mark.parametrize("rate", [1e-15, 1e-3, 0.2])
def test_as_a_lifetime(rate):
    found, expected = map(pw.solve, nested(rate))
    assert (found.unreliability, found.reliability) == close(
        (expected.unreliability, expected.reliability)
    )
    assert found.phases["second"].in_phase == close(expected.phases["second"].in_phase)


@pytest.mark.parametrize(
    ("start", "width"), [(50, 1e-13), (99, 1), (10 - 1e-7, 1e-7), (10, 1e-9), (5, 1e-20)]
)
def test_narrow_windows(start, width):
    life = pw.distribution(out_and_back())
    if start + width == 10:
        expected = -2 * math.expm1(-0.01) * math.exp(-0.01) + width * 2e-3 * 0.00985
    elif start < 10:
        expected = width * closed_forms(1e-3, np.array(start))["PDF"]
    else:
        expected = math.exp(-2e-3 * start) * -math.expm1(-2e-3 * width)
    assert life.between(start, width) == close(expected)


def test_a_window_across_phases_after_a_large_jump():
    life = alone(pw.Component("d", pw.Fixed(0.5)) | part("c", 1e-30), 1, 2, 0, 4)
    assert life.between([0, 0.5, 1, 2.5], [7, 6, 2, 0.25]) == close(
        [3.5e-30, 3e-30, 1e-30, 0.125e-30]
    )


def test_it_is_not_aged_past_its_end():
    sub = pw.Component("sub", pw.distribution(out_and_back()))
    mission = pw.Mission([pw.Phase("hot", 60, sub, acceleration=2)])
    for method in ("auto", "markov", "simulate"):
        (message,) = faults(pw.solve, mission, method=method)
        assert message.startswith("component 'sub': the distribution of the mission ends")
        assert "120.0" in message


def test_as_a_competing_mode_and_as_a_state():
    life, rival = pw.distribution(out_and_back()), pw.Exponential(0.02)
    unit = pw.Component("unit", competing={"sub": life, "other": rival})

    def integral(weight):
        smooth = integrate.quad(
            lambda t: closed_forms(1e-3, t)["PDF"] * weight(t), 0, 80, points=[10], epsrel=1e-12
        )
        return smooth[0] - 2 * math.expm1(-0.01) * math.exp(-0.01) * weight(10)

    found = pw.solve(pw.Mission([pw.Phase("run", 80, unit["sub"])])).unreliability
    assert found == close(integral(lambda t: math.exp(-0.02 * t)), 1e-9)
    staged = pw.Component("unit", transitions=[(None, "worn", life), ("worn", "failed", rival)])
    found = pw.solve(pw.Mission([pw.Phase("run", 80, staged)])).unreliability
    assert found == close(integral(lambda t: -math.expm1(-0.02 * (80 - t))), 1e-9)


def test_beside_repair():
    sub = pw.Component("sub", pw.distribution(out_and_back()))
    a, b, mended = part("a", 1e-3), part("b", 1e-3), part("mended", 1e-2, repair_rate=1)
    whole = [pw.Phase("out", 10, a & b & mended), pw.Phase("back", 30, (a | b) & mended)]
    found = pw.solve(pw.Mission([pw.Phase("run", 40, sub & mended)]))
    assert found.unreliability == close(pw.solve(pw.Mission(whole)).unreliability, 1e-7)


def test_in_the_other_analyses(tmp_path):
    outer, whole = nested()
    truth = pw.solve(whole).unreliability
    estimate = pw.solve(outer, method="simulate", samples=5000, seed=3)
    assert estimate.lower < truth < estimate.upper
    assert pw.importance(outer, "birnbaum").values["sub"] == close(math.exp(-0.1))
    swept = pw.Solver(outer).sweep(durations={"second": [20, 70]})
    assert swept.reliability == close(np.exp([-0.15, -0.3]))
    assert pw.solve(pickle.loads(pickle.dumps(outer))).unreliability == close(truth)
    assert pw.Flights(outer.with_phases(durations=[1, 2])).meeting(reliability=0.8) == 24
    (message,) = faults(pw.save, outer, tmp_path / "outer.xml")
    assert "component 'sub'" in message
    assert "MissionDistribution" in message


def test_a_copy_leaves_the_executor_and_the_progress_behind():
    with ThreadPoolExecutor(1) as pool:
        life = pw.distribution(out_and_back(), executor=pool, progress=lambda line: None)
        copy = pickle.loads(pickle.dumps(life))
    assert copy.SF(50) == close(math.exp(-0.1))


def test_uncertain_inputs_are_named():
    from reliability.Distributions import Exponential_Distribution

    fitted = Exponential_Distribution(Lambda=1e-3, Lambda_SE=1e-4)
    assert "uncertain" in alone(pw.Component("c", fitted), 5).unquantified
    assert pw.distribution(out_and_back()).unquantified is None


def test_a_bare_model_is_not_taken_for_a_life_that_ends_with_it(tmp_path):
    (tmp_path / "g.dft").write_text('toplevel "T"; "T" or "A"; "A" lambda=1e-4;')
    bare = pw.load(tmp_path / "g.dft")
    assert "Mission(model.phases)" in faults(pw.distribution, bare)[0]
    assert pw.distribution(pw.Mission(bare.phases)).SF(4000) == close(math.exp(-0.4))
    with pytest.warns(pw.PhasewiseWarning, match="judged at its end alone"):
        pw.Solver(bare).at([4000, 8760])
    assert "notice: a bare model" in command("solve", tmp_path / "g.dft", "--at", 4000).stderr


@pytest.mark.parametrize("kind", ["mission", "discrete"])
def test_jumps_within_a_phase_are_not_left_out_in_silence(kind):
    a, b = pw.Component("a", pw.Exponential(0.01)).copies(2)
    inner = pw.Mission([pw.Phase("x", 10, a & b), pw.Phase("y", 10, a | b)])
    life = pw.distribution(inner) if kind == "mission" else stats.poisson(5)
    outer = pw.distribution(pw.Mission([pw.Phase("o", 20, pw.Component("d", life))]))
    for ask in (lambda: outer.jumps, lambda: outer.PDF(3.5)):
        with pytest.warns(pw.PhasewiseWarning, match="'d' may jump"):
            ask()
