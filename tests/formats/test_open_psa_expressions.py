"""The stochastic layer of Open-PSA, against closed forms, a matrix exponential and SCRAM."""

import math
import pickle
import re

import mpmath
import pytest
from format_support import (
    TIME,
    answer,
    define,
    load,
    mission_over,
    needs_scram,
    notices,
    op,
    opsa,
    quietly,
    ref,
    refusal,
    scram,
)

import phasewise as pw
from support import close

TRUE, FALSE = '<bool value="true"/>', '<bool value="false"/>'


@pytest.fixture
def event(put):
    def write(expression, *more):
        gate = define("gate", "top", ref("x"))
        return put("model.xml", opsa(gate, define("basic-event", "x", expression), *more))

    return write


def rises(hazard):
    return -math.expm1(-hazard)


AT_TEN = [
    (op("add", 0.1, 0.2, 0.3), 0.6),
    (op("sub", 0.9, 0.2, 0.3), 0.4),
    (op("div", op("mul", 3, 2), 4, 5), 0.3),
    (op("abs", op("neg", 0.3)), 0.3),
    (op("div", "<pi/>", 4), math.pi / 4),
    (op("pow", 0.5, 3), 0.125),
    (op("div", op("mod", 7, 4), 10), 0.3),
    (op("div", op("ceil", 1.2), op("floor", 5.9)), 0.4),
    (op("mean", op("min", 0.3, 0.1), op("max", 0.2, 0.5)), 0.3),
    *[(op(f, 0.6), getattr(math, f)(0.6)) for f in ("acos", "asin", "atan", "cos", "sin", "tan")],
    *[(op(f, 0.6), getattr(math, f)(0.6)) for f in ("sinh", "tanh", "sqrt")],
    (op("log", op("cosh", 1)), math.log(math.cosh(1))),
    (op("log10", op("exp", 1)), math.log10(math.e)),
    (op("ite", op("and", op("lt", 1, 2), op("not", FALSE), op("geq", 2, 2)), 0.1, 0.2), 0.1),
    (op("ite", op("or", op("gt", 1, 2), op("df", 1, 1), op("leq", 3, 2)), 0.1, 0.2), 0.2),
    (op("switch", op("case", op("eq", 1, 2), 0.1), op("case", TRUE, 0.2), 0.3), 0.2),
    (op("switch", op("case", op("lt", TIME, 5), 0.1), 0.3), 0.3),
    (op("uniform-deviate", 0.1, 0.4), 0.25),
    (op("normal-deviate", 0.1, 0.001), 0.1),
    (op("lognormal-deviate", 0.001, 3, 0.95), 0.001),
    (op("lognormal-deviate", -7, 0.5), math.exp(-7 + 0.125)),
    (op("gamma-deviate", 2, 0.001), 0.002),
    (op("beta-deviate", 2, 998), 0.002),
    (op("exponential", 0.01, op("mul", 3, TIME)), rises(0.3)),
    (op("exponential", op("mul", 0.01, TIME), TIME), rises(1)),
    (op("exponential", op("uniform-deviate", 0.01, 0.03), TIME), rises(0.2)),
    (op("Weibull", 16, 3, 2, op("div", TIME, 2)), rises((3 / 16) ** 3)),
    (op("sub", 1, op("exp", op("mul", op("neg", 0.02), TIME))), rises(0.2)),
    (op("mul", 0.001, TIME), 0.01),
    (op("GLM", 0.1, 0.02, 0.3, TIME), 0.0625 - (0.02 - 0.032) / 0.32 * math.exp(-3.2)),
    (op("GLM", 0.1, 0.02, 0, TIME), 1 - 0.9 * math.exp(-0.2)),
    (op("periodic-test", 0.01, 3, 2, TIME), rises(0.02)),
    (op("periodic-test", 0.01, 4, 2, TIME), rises(0.04)),
    (op("periodic-test", 0.01, 4, 12, TIME), rises(0.1)),
]


@pytest.mark.parametrize(("expression", "expected"), AT_TEN)
def test_value(event, expression, expected):
    assert answer(event(expression), time=10) == close(expected)


def all_events(put, expressions):
    return put(
        "all.xml",
        opsa(
            *(define("gate", f"g{i}", ref(f"x{i}")) for i in range(len(expressions))),
            *(define("basic-event", f"x{i}", e) for i, e in enumerate(expressions)),
        ),
    )


@needs_scram
@pytest.mark.parametrize("time", [10, 100, 120, 125, 130, 340, 345, 1000.5])
def test_scram_gets_the_same(put, time):
    expressions = [
        op("periodic-test", 1e-3, 110, 120, TIME),
        op("periodic-test", 1e-3, 0.02, 110, 120, TIME),
        op("periodic-test", 1e-3, 1e-3, 110, 0, TIME),
        *(
            op("periodic-test", 1e-3, 4e-3, 0.02, 110, 120, 0.03, 10, available, 0.9, 0.05, TIME)
            for available in (TRUE, FALSE)
        ),
        # SCRAM bounds a sine or a cosine too widely to take it for a probability.
        *(e for e, _ in AT_TEN if time == 10 and not re.match("<a?(cos|sin|tan)>", e)),
    ]
    path = all_events(put, expressions)
    for top, expected in scram(path, time=time).items():
        assert answer(path, top=top, time=time) == close(expected, 1e-5), top


@pytest.mark.parametrize("rate", [1e-15, 1e-3, 0.02])
def test_periodic_test_with_repair_against_a_matrix_exponential(event, rate):
    with mpmath.workdps(50):
        moves = mpmath.matrix([[-rate, rate, 0], [0, 0, 0], [0.02, 0, -0.02]])
        test = mpmath.matrix([[1, 0, 0], [0, 0, 1], [0, 0, 1]])
        period = test * mpmath.expm(moves * 100)
        state = mpmath.expm(moves * 30) * period**4 * test * mpmath.expm(moves * 25)
        expected = float(1 - state[0, 0])
    path = event(op("periodic-test", rate, 0.02, 100, 30, TIME))
    assert answer(path, time=455) == close(expected)


def test_a_histogram_has_the_mean_of_the_specification(event):
    bins = [(170, 0.7e-4), (200, 1.1e-4), (210, 1.3e-4), (230, 1e-4), (280, 0.5e-4)]
    path = event(op("histogram", 100, *(op("bin", *pair) for pair in bins)))
    assert answer(path) == close((49 + 33 + 13 + 20 + 25) * 1e-4 / 180)
    assert "SCRAM takes the values of its bins for weights" in notices(path)


@pytest.mark.parametrize(
    "expression",
    [
        op("sub", 1, op("exp", op("mul", -1e-21, TIME))),
        op("sub", 1, op("exp", op("neg", op("mul", 1e-22, op("pow", TIME, 2))))),
        op("sub", 1, op("exp", -1e-20)),
        op("GLM", 0, 1e-21, 1e-21, TIME),
    ],
)
def test_tiny_probabilities_keep_their_digits(event, expression):
    assert answer(event(expression), time=10) == close(1e-20)


def test_a_rising_expression_is_a_lifetime(event):
    tree = event(op("div", TIME, op("add", TIME, 10)))
    mission = load(mission_over(tree, 10, 20))
    assert [phase.failure for phase in pw.solve(mission).phases] == close([0.5, 0.25])
    assert pickle.loads(pickle.dumps(mission)).components == mission.components


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        (op("periodic-test", 0.01, 3, 2, TIME), "periodic-test"),
        (op("GLM", 0.1, 0.02, 0.3, TIME), "<GLM>"),
        (op("ite", op("and", op("gt", TIME, 7), op("lt", TIME, 7.001)), 0.9, 0.1), "may fall"),
        (op("exp", op("neg", TIME)), "may fall"),
        (op("mul", 0.04, TIME), "not a distribution"),
    ],
)
def test_a_mission_refuses_what_is_no_lifetime(event, expression, words):
    assert words in refusal(mission_over(event(expression), 10, 20))


def test_in_a_mission_glm_is_a_repairable_component(event):
    part = load(mission_over(event(op("GLM", 0, 0.02, 0.3, TIME)), 10)).components["x"]
    assert part == pw.Component("x", pw.Exponential(0.02), repair_rate=0.3)


def test_deviates_are_kept_and_shared_parameters_stay_one(put, tmp_path):
    life = op("exponential", ref("rate", "parameter"), TIME)
    path = put(
        "model.xml",
        opsa(
            define("gate", "top", op("and", ref("a"), ref("b"), ref("c"))),
            define("basic-event", "a", life),
            define("basic-event", "b", life),
            define("basic-event", "c", op("lognormal-deviate", 1e-3, 3, 0.95)),
            define("parameter", "rate", op("lognormal-deviate", 1e-3, 3, 0.95)),
        ),
    )
    quietly(pw.save, load(path), tmp_path / "again.opsa")
    for file in (path, tmp_path / "again.opsa"):
        lives = [part.modes["failed"] for part in load(file).components.values()]
        a, b, c = (
            next(t for t in life.expression.walk() if t.operation == "lognormal-deviate")
            for life in lives
        )
        assert a is b
        assert a is not c
        assert [argument.value for argument in a.arguments] == [1e-3, 3, 0.95]
        assert isinstance(lives[0], pw.Exponential)
        assert lives[0].rate == 1e-3
    with pytest.warns(pw.PhasewiseWarning, match="only nominal values are written"):
        pw.save(load(path), tmp_path / "means.dft")


def test_long_and_doubling_chains_of_parameters(event):
    def chain(count, link):
        steps = (
            define("parameter", f"p{i}", link(ref(f"p{i + 1}", "parameter"))) for i in range(count)
        )
        return ref("p0", "parameter"), *steps

    assert answer(event(*chain(3000, str), define("parameter", "p3000", 0.25))) == 0.25
    doubling = chain(45, lambda p: op("mean", p, p))
    path = event(*doubling, define("parameter", "p45", op("exponential", 0.1, TIME)))
    assert answer(path, time=1) == close(rises(0.1))
    assert "nested over 100" in refusal(event(*chain(200, str), define("parameter", "p200", TIME)))


RATE = op("exponential", ref("r", "parameter"), TIME)


@pytest.mark.parametrize(
    ("expression", "more", "words"),
    [
        (op("div", 1, 0), "", "division by zero"),
        (op("ite", op("lt", op("sqrt", -1), 1), 0.1, 0.2), "", "has no value"),
        (op("exponential", -1, TIME), "", "failure rate of <exponential> must be zero or more"),
        (op("Weibull", 1, 2, TIME), "", "takes 4 arguments, not 3"),
        (op("periodic-test", 1, 2, 3, 4, 5, TIME), "", "4 or 5 or 11 arguments, not 6"),
        (op("periodic-test", TIME, 3, 4, TIME), "", "cannot depend on the mission time"),
        ('<extern-function name="f"/>', "", "<extern-function> 'f'"),
        ('<test-initiating-event name="i"/>', "", "event tree"),
        ('<float value="0,1"/>', "", "decimal point"),
        (RATE, "", "unknown parameter 'r'"),
        (RATE, define("parameter", "r", op("neg", ref("r", "parameter"))), "cycle: r -> r"),
        (RATE, define("parameter", "r", 0.1, 'unit="years-1"'), "units are not converted"),
        (RATE, define("parameter", "r", 10, 'unit="fit"'), "units are not converted"),
        (RATE, define("parameter", "r", 10, 'unit="days-1"'), "unknown unit 'days-1'"),
        (
            RATE,
            define("parameter", "r", ref("s", "parameter"))
            + define("parameter", "s", 1, 'unit="years-1"'),
            "units are not converted",
        ),
        (
            '<parameter name="r" unit="years"/>',
            define("parameter", "r", 0.1, 'unit="hours"'),
            "defined in hours, but used in years",
        ),
    ],
)
def test_refusals(event, expression, more, words):
    message = refusal(event(expression, more))
    assert words in message
    assert "model.xml:" in message


def test_a_model_that_is_all_in_years(event):
    expression = op("exponential", ref("r", "parameter"), '<system-mission-time unit="years"/>')
    path = event(expression, define("parameter", "r", 0.1, 'unit="years-1"'))
    assert answer(path, time=2) == close(rises(0.2))
    assert "the mission time is in years" in notices(path)
