"""Deviates of Open-PSA and <uncertainty> elements: read, drawn, written and commanded."""

import csv
import json
import math

import numpy as np
import pytest
from click.testing import CliRunner
from scipy import stats

import phasewise as pw
from phasewise.cli.app import app
from support import EXAMPLES, close, faults

pytestmark = pytest.mark.filterwarnings("ignore::phasewise.PhasewiseWarning")

LEVELS = np.array([0.025, 0.3, 0.5, 0.975])
TIME = "<system-mission-time/>"
RATE = '<parameter name="rate"/>'


def op(tag, *parts):
    inner = (part if isinstance(part, str) else f'<float value="{part}"/>' for part in parts)
    return f"<{tag}>{''.join(inner)}</{tag}>"


def model(path, events, rest="", names=None):
    inputs = "".join(f'<basic-event name="{name}"/>' for name in names or events)
    data = "".join(
        f'<define-basic-event name="{name}">{life}</define-basic-event>'
        for name, life in events.items()
    )
    rate = f'<define-parameter name="rate">{op("uniform-deviate", 0.01, 0.03)}</define-parameter>'
    path.write_text(
        f'<opsa-mef><define-fault-tree name="t"><define-gate name="top"><and>{inputs}</and>'
        f"</define-gate>{rest}</define-fault-tree><model-data>{data}{rate}</model-data></opsa-mef>"
    )
    return path


def mission_of(*trees):
    phases = (
        f'<phase name="p{i}" duration="5"><faultTree file="{tree.name}"/></phase>'
        for i, tree in enumerate(trees)
    )
    path = trees[0].with_name("mission.xml")
    path.write_text(f"<mission>{''.join(phases)}</mission>")
    return path


def sigma(factor, level):
    return math.log(factor) / stats.norm.ppf(level)


@pytest.mark.parametrize(
    ("deviate", "peer"),
    [
        (op("uniform-deviate", 0.1, 0.2), stats.uniform(0.1, 0.1)),
        (op("normal-deviate", 0.5, 0.05), stats.norm(0.5, 0.05)),
        (op("gamma-deviate", 3, 0.01), stats.gamma(3, scale=0.01)),
        (op("beta-deviate", 2, 30), stats.beta(2, 30)),
        (op("lognormal-deviate", -7, 0.5), stats.lognorm(0.5, scale=math.exp(-7))),
        *(
            (
                op("lognormal-deviate", 1e-4, 3, level),
                stats.lognorm(s := sigma(3, level), scale=1e-4 * math.exp(-s * s / 2)),
            )
            for level in (0.95, 0.9)
        ),
        (op("sub", 1, op("exp", op("mul", -1e-30, RATE))), stats.uniform(1e-32, 2e-32)),
        (op("normal-deviate", op("normal-deviate", 0.5, 0.03), 0.04), stats.norm(0.5, 0.05)),
    ],
)
def test_deviates(deviate, peer, tmp_path):
    found = pw.uncertainty(pw.load(model(tmp_path / "m.xml", {"a": deviate})), samples=16384)
    assert peer.cdf(found.quantile(LEVELS)) == pytest.approx(LEVELS, abs=1e-3)


def test_a_histogram_has_its_values_as_often_as_its_bins_are_wide(tmp_path):
    histogram = op("histogram", 0, op("bin", 1, 0.1), op("bin", 3, 0.3), op("bin", 4, 0.2))
    found = pw.uncertainty(pw.load(model(tmp_path / "m.xml", {"a": histogram})))
    values, counts = np.unique(found.unreliability, return_counts=True)
    assert (values.tolist(), counts.tolist()) == ([0.1, 0.2, 0.3], [1024, 1024, 2048])


@pytest.mark.parametrize(
    ("life", "chance"),
    [
        (op("exponential", RATE, TIME), lambda r: -np.expm1(-10 * r)),
        (op("exponential", 2, op("mul", RATE, TIME)), lambda r: -np.expm1(-20 * r)),
        (op("sub", 1, op("exp", op("neg", op("mul", RATE, TIME)))), lambda r: -np.expm1(-10 * r)),
        (op("Weibull", op("div", 1, RATE), 2, 0, TIME), lambda r: -np.expm1(-100 * r * r)),
        (op("GLM", RATE, 0.05, 0, TIME), lambda r: 1 - (1 - r) * np.exp(-0.5)),
        (op("GLM", 0, 0.01, RATE, TIME), lambda r: 0.01 / (0.01 + r) * -np.expm1(-0.1 - 10 * r)),
        (op("periodic-test", RATE, 4, 4, TIME), lambda r: -np.expm1(-2 * r)),
        (op("mul", 0.5, op("exponential", RATE, TIME)), lambda r: -np.expm1(-10 * r) / 2),
    ],
)
def test_a_parameter_is_drawn_once_wherever_it_is(life, chance, tmp_path):
    """The event b shows what was drawn."""
    path = model(tmp_path / "m.xml", {"a": life, "b": RATE})
    pw.save(pw.load(path, time=10), tmp_path / "again.opsa")
    for file in (path, tmp_path / "again.opsa"):
        found = pw.uncertainty(pw.load(file, time=10), samples=256)
        rates = found.inputs["b: probability"]
        assert found.unreliability == close(chance(rates) * rates)
        assert list(found.drivers) == ["rate"]


def test_a_parameter_that_two_files_define_alike_is_one(tmp_path):
    life = op("exponential", RATE, TIME)
    trees = [model(tmp_path / f"{n}.xml", {n: life, "both": life}) for n in "ab"]
    found = pw.uncertainty(pw.load(mission_of(*trees)), samples=256)
    assert np.array_equal(found.inputs["a: rate"], found.inputs["b: rate"])


def test_an_uncertain_repair_rate_in_a_mission(tmp_path):
    tree = model(tmp_path / "m.xml", {"a": op("GLM", 0, 0.1, RATE, TIME)})
    path = tmp_path / "mission.xml"
    path.write_text(
        mission_of(tree).read_text().replace("<mission>", '<mission check="phase-end">')
    )
    found = pw.uncertainty(pw.load(path), samples=16)
    total = 0.1 + found.inputs["a: repair rate"]
    assert found.unreliability == close(0.1 / total * -np.expm1(-5 * total))


@pytest.mark.parametrize("phased", [False, True])
def test_an_uncertain_common_cause(phased, tmp_path):
    group = (
        '<define-CCF-group name="g" model="beta-factor"><members><basic-event name="a"/>'
        f'<basic-event name="b"/></members>{op("distribution", op("exponential", RATE, TIME))}'
        f"{op('factor', op('mul', 10, RATE))}</define-CCF-group>"
    )
    tree = model(tmp_path / "m.xml", {}, group, names="ab")
    found = pw.uncertainty(pw.load(mission_of(tree)) if phased else pw.load(tree, time=5))
    rate = found.inputs["a: rate" if phased else "[a]: deviate 1"]
    shares = np.array([10 * rate, 1 - 10 * rate])
    both, one = -np.expm1(-5 * rate * shares) if phased else shares * -np.expm1(-5 * rate)
    assert found.unreliability == close(both + (1 - both) * one**2)


COMPONENTS = """<basicEventData>
<component count="2"><name>pump</name><failureModes><failureMode><name>failed</name>
<modelType>Exponential</modelType><parameters><parameter><name>Rate</name><value>0.01</value>
{}
</parameter></parameters></failureMode></failureModes></component>{}</basicEventData>"""
LOGNORMAL = '<uncertainty distribution="LogNormal" errorFactor="3"/>'
GROUP = """<commonCause model="beta-factor"><name>pumps</name><member>pump</member>
<factor>0.1</factor><uncertainty distribution="uniform" low="0" high="0.2"/></commonCause>"""


def own(folder, rate=LOGNORMAL, group="", duration='duration="8">'):
    (folder / "data.xml").write_text(COMPONENTS.format(rate, group))
    (folder / "tree.xml").write_text(
        "<faultTree><gate><name>top</name><type>AND</type><inputs><basicEvent>"
        "<componentName>pump</componentName></basicEvent></inputs></gate></faultTree>"
    )
    (folder / "mission.xml").write_text(
        f'<mission><components file="data.xml"/>\n<phase name="run" {duration}'
        '<faultTree file="tree.xml"/></phase></mission>'
    )
    return folder / "mission.xml"


LASTING = 'duration="8"><uncertainty distribution="triangular" low="6" high="12"/>'


def test_own_xml(tmp_path):
    found = pw.uncertainty(pw.load(own(tmp_path, group=GROUP, duration=LASTING)))
    hours, beta = found.inputs["run: duration"], found.inputs["pumps: beta factor"]
    hazard = found.inputs["pump#1: rate"] * hours
    working = np.exp(-beta * hazard) * (1 - np.expm1(-(1 - beta) * hazard) ** 2)
    assert found.reliability == close(working)
    assert (hours.mean(), beta.mean()) == close((26 / 3, 0.1), 1e-4)


@pytest.mark.parametrize("group", ["", GROUP])
def test_own_xml_is_written_again_with_what_it_shares(group, tmp_path):
    mission = pw.load(own(tmp_path, group=group, duration=LASTING))
    pw.save(mission, tmp_path / "again.xml")
    found = [pw.uncertainty(each) for each in (mission, pw.load(tmp_path / "again.xml"))]
    assert np.array_equal(found[0].unreliability, found[1].unreliability)


def test_models_that_are_saved_apart_stay_independent(tmp_path):
    trees = []
    for name in "ab":
        pair = pw.Component(name, pw.Fixed(pw.Uncertain("uniform", low=0, high=1))).copies(2)
        pw.save(pw.Mission([pw.Phase("run", 1, pw.all_of(pair))]), tmp_path / f"{name}.xml")
        trees.append(pw.load(tmp_path / f"{name}.xml").phases[0].tree)
    found = pw.uncertainty(pw.Mission([pw.Phase("run", 1, pw.all_of(trees))]))
    assert found.mean == close(1 / 9, 1e-3)


@pytest.mark.parametrize("to", ["phasewise", "open-psa"])
def test_converted_groups_and_namesake_parameters_stay_apart(to, tmp_path):
    trees = []
    for name, high in (("a", 0.03), ("b", 0.04)):
        group = (
            f'<define-CCF-group name="{name}" model="beta-factor"><members>'
            f'<basic-event name="{name}1"/><basic-event name="{name}2"/></members>'
            f"{op('distribution', op('uniform-deviate', 0, 1))}{op('factor', 0.5)}"
            "</define-CCF-group>"
        )
        names = [name, f"{name}1", f"{name}2"]
        path = model(tmp_path / f"{name}.xml", {name: RATE}, group, names)
        path.write_text(path.read_text().replace("0.03", str(high)))
        pw.save(pw.load(path), tmp_path / f"{name}-out.xml", to=to)
        trees.append(pw.load(tmp_path / f"{name}-out.xml").phases[0].tree)
    found = pw.uncertainty(pw.Mission([pw.Phase("run", 1, pw.all_of(trees))]))
    assert len(found.drivers) == {"phasewise": 2, "open-psa": 4}[to]


def test_an_event_that_two_files_define_alike_is_no_conflict(tmp_path):
    trees = [model(tmp_path / f"{n}.xml", {"a": op("uniform-deviate", 0, 1)}) for n in "xy"]
    assert pw.uncertainty(pw.load(mission_of(*trees))).mean == close(0.5, 1e-4)


@pytest.mark.parametrize("name", ["out.dft", "out.csv", "out.opsa"])
def test_other_formats_say_that_they_drop_it(name, tmp_path):
    with pytest.warns(pw.PhasewiseWarning, match="only nominal values"):
        pw.save(pw.load(own(tmp_path)), tmp_path / name)


@pytest.mark.parametrize(
    ("change", "text"),
    [
        ({"rate": LOGNORMAL.replace("3", "0.3")}, "data.xml:4: .*1 or more, not 0.3"),
        ({"rate": LOGNORMAL.replace("3", "3,5")}, "data.xml:4: .*3,5"),
        ({"rate": LOGNORMAL.replace("errorFactor", "sd")}, "data.xml:4: .*takes 'errorFactor'"),
        ({"rate": LOGNORMAL.replace("LogNormal", "lognorml")}, "data.xml:4: .*did you mean"),
        ({"rate": '<uncertainty errorFactor="3"/>'}, "data.xml:4: .*'distribution'"),
        ({"rate": LOGNORMAL * 2}, "data.xml:4: .*repeated"),
        ({"duration": LASTING.replace('"8"', '"13"')}, "mission.xml:2: .*13.0 is outside"),
        ({"duration": LASTING + LOGNORMAL}, "mission.xml:2: .*two uncertainties"),
        ({"duration": ">" + LOGNORMAL}, "mission.xml:2: .*needs a value"),
    ],
)
def test_faults_have_their_line(change, text, tmp_path):
    with pytest.raises(pw.ModelError, match=text):
        pw.validate(own(tmp_path, **change))


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def test_the_uncertainty_command(tmp_path):
    rate = stats.lognorm(s := sigma(3, 0.95), scale=0.01 * math.exp(-s * s / 2))
    arguments = "uncertainty", own(tmp_path), "--confidence", 0.9
    found = json.loads(run(*arguments, "--at", 4, "--json").stdout)
    for figures, hours in ((found["unreliability"], 8), (found["at"][0], 4)):
        expected = np.expm1(-hours * rate.ppf([0.05, 0.95])) ** 2
        assert [figures["lower"], figures["upper"]] == close(expected, 3e-3)
    assert "with 90% confidence" in run(*arguments).stdout
    assert len(run(*arguments, "--csv").stdout.splitlines()) == 4097
    assert run(*arguments, "--samples", 1).exit_code == 2
    refused = run("uncertainty", EXAMPLES / "space-probe" / "mission.xml")
    assert (refused.exit_code, "no uncertain numbers" in refused.stderr) == (1, True)


def test_the_sweep_command(tmp_path):
    start = "sweep", own(tmp_path), "--vary", "pump", "rate"
    done = run(*start, "1e-4..1e-2/3log", "--vary", "run", "duration", "2..6/2", "--csv")
    rows = list(csv.DictReader(done.stdout.splitlines()))
    expected = [math.expm1(-rate * hours) ** 2 for rate in (1e-4, 1e-3, 1e-2) for hours in (2, 6)]
    assert [float(row["unreliability"]) for row in rows] == close(expected)
    assert json.loads(run(*start, "0,0.5", "--json").stdout)["inputs"] == {"pump: rate": [0, 0.5]}
    assert [run(*start, bad).exit_code for bad in ("1..2", "0..1/3log", "x", "-1")] == [2, 2, 2, 1]
    twice = {"parameters": {"pump": {"rate": [1], "lambda": [2]}}}
    assert "twice" in faults(pw.Solver(pw.load(own(tmp_path))).sweep, **twice)[0]
