"""What the report says, and the command that writes it."""

import hashlib
import itertools
import math
import re
import shutil
from types import SimpleNamespace

import matplotlib
import pytest
from click.testing import CliRunner
from lxml import html
from report_missions import pair

import phasewise as pw
from phasewise.cli.app import app
from phasewise.report.page import trees
from phasewise.report.page.assumptions import assumptions
from phasewise.report.page.blocks import Words
from support import EXAMPLES, command, faults


@pytest.fixture
def report(tmp_path, monkeypatch):
    """Writes a report without its plots, which take most of the time, and gives its sections."""
    for module in ("phases", "rankings", "spread"):
        monkeypatch.setattr(f"phasewise.report.page.{module}.plotted", plain_caption)
    monkeypatch.setattr(trees, "drawn", plain_caption)

    def write(mission, **options):
        write.notices = pw.write_report(mission, tmp_path / "report.html", **options)
        return sections(tmp_path / "report.html")

    return write


def plain_caption(_thing, caption, *_, **__):
    return Words(caption)


def sections(path):
    return {part.get("id"): part for part in html.parse(path).iter("section")}


def rows(section):
    return [[cell.text_content() for cell in row] for row in section.iter("tr")]


def text(section):
    return section.text_content()


def six(*values):
    return [f"{value:.6g}" for value in values]


def test_the_figures_are_those_of_closed_forms(report):
    page = report(pair())
    q10, q20, total = -math.expm1(-0.01), -math.expm1(-0.02), -math.expm1(-0.04)
    assert rows(page["answer"])[0] == ["unreliability", *six(total)]
    assert "is exact" in text(page["answer"])
    assert ["1", "out", "0", "10", *six(0, q10**2, q10**2)] in rows(page["phases"])
    assert rows(page["curve"])[2] == ["back", "20", *six(total, 1 - total)]
    measures = six((1 - q20) * q20 / total, 1 - q20, 1 / total, total / q20)
    assert rows(page["importance"])[1][2:] == measures
    listed = sorted(row[1:] for row in rows(page["cut-sets"])[-2:])
    assert listed == [[*six(q20), "back", "1", name] for name in "ab"]
    assert ["a", "Exponential: rate 0.001", "Python"] in rows(page["components"])
    assert "uncertainty" not in page
    assert report.notices == ()


def test_with_repair_the_rest_is_still_written(report):
    pump = pw.Component("pump", pw.Exponential(1e-3), repair_rate=0.1)
    page = report(pw.Mission([pw.Phase("run", 100, pump)]))
    assert "cut sets are not offered with repair" in text(page["cut-sets"])
    assert "Left out, with the reason in its place: the cut sets" in text(page["answer"])
    assert ["1", "pump", "inf"] in rows(page["importance"])
    assert ["1", "pump", "failure", *six(0.1 / math.expm1(0.1))] in rows(page["importance"])
    assert [n.message[:35] for n in report.notices] == ["the report leaves out the cut sets:"]


def test_solving_again_is_not_begun_where_it_cannot_fit(report, monkeypatch):
    monkeypatch.setattr("phasewise.report.page.Inquiry.seconds_to_solve_again", 10)
    found = text(report(pair(repair_rate=0.1))["importance"])
    assert "leaves out the measure rrw" not in found
    assert "rate-sensitivity: solving the mission 16 more times does not fit in 90 s" in found


def test_an_estimate_and_bounds_say_so(report):
    page = report(pair(), method="simulate", samples=500, seed=2)
    assert "an estimate from 500 simulated missions, and is not exact" in text(page["answer"])
    assert "estimates" in text(page["phases"])
    assert "estimate" in text(page["curve"])
    assert rows(page["inputs"])[1:] == [["method", "simulate"], ["seed", "2"], ["samples", "500"]]
    wear = pw.Component("wear", pw.Weibull(scale=100, shape=2))
    mended = pw.Component("mended", pw.Exponential(0.01), repair_rate=0.1)
    page = report(pw.Mission([pw.Phase("run", 10, wear & mended)]), method="upper-bound")
    assert "a pair of bounds, and is not exact" in text(page["answer"])
    assert "leaves out the figures by phase" in text(page["phases"])


def test_a_mission_that_cannot_fail_has_only_birnbaum(report):
    page = report(pw.Mission([pw.Phase("run", 1, pw.Component("a", pw.Fixed(0)))]))
    assert rows(page["importance"]) == [["rank", "component", "birnbaum"], ["1", "a", "1"]]
    assert "probability of failing, which is 0" in text(page["importance"])
    assert "No phase has a tree" in text(report(pw.Mission([pw.Phase("idle", 1)]))["trees"])


def test_uncertain_inputs(report, monkeypatch):
    valve = pw.Component("valve", pw.Fixed(pw.Uncertain("uniform", low=0.1, high=0.3)))
    mission = pw.Mission([pw.Phase("open", 1, valve)])
    page = report(mission, draws=1024, seed=5)
    interval = re.search(r"is between (\S+) and (\S+) with 95%", text(page["answer"]))
    assert list(map(float, interval.groups())) == pytest.approx([0.105, 0.295], abs=0.2 / 1024)
    assert ["samples", "1,024 (sobol, seed 5)"] in rows(page["uncertainty"])
    assert ["valve: probability", "0.2", "uniform, low 0.1, high 0.3"] in rows(page["components"])
    page = report(mission, draws=16, method="simulate", samples=100)
    assert "each draw is itself an estimate" in text(page["answer"])
    page = report(mission, draws=0)
    assert "no draws were asked for" in text(page["uncertainty"])
    assert "nominal values" in text(page["answer"])
    racing = SimpleNamespace(monotonic=itertools.count(step=100).__next__)
    monkeypatch.setattr("phasewise.report.page.inquiry.time", racing)
    assert "every draw does not fit in 90 s" in text(report(mission)["uncertainty"])


def test_assumptions_follow_the_mission():
    plain = dict(assumptions(pair()))
    assert "Nothing is repaired" in plain["Repair."]
    assert "perfect" in plain["Coverage."]
    assert "acceleration" not in plain["Ageing."]
    assert {"States.", "Common causes.", "Negation.", "Fixed probabilities."}.isdisjoint(plain)
    life = pw.Exponential(1e-3)
    pumps = pw.Component("pump", life).copies(2)
    fan = pw.Component("fan", life, repair_rate=1)
    valve = pw.Component("valve", exclusive={"open": pw.Fixed(0.1), "shut": life})
    wheel = pw.Component("wheel", transitions=[(None, "worn", life), ("worn", "dead", life)])
    tree = pw.all_of(pumps) | fan & ~valve | wheel
    phase = pw.Phase("run", 1, tree, acceleration={fan: 0}, coverage={wheel: 0.9})
    groups = [pw.CommonCause("twins", pumps, beta=0.1)]
    mission = pw.Mission([phase], check="phase-end", repair="next-phase", common_cause=groups)
    found = dict(assumptions(mission))
    assert "Independence." not in found
    for lead, words in {
        "Checks.": "only at the end",
        "Negation.": "NOT",
        "Common causes.": "“twins”",
        "Ageing.": "acceleration of 0, as in “run”",
        "Repair.": "covers “fan”.",
        "Coverage.": "imperfect for “wheel”.",
        "Exclusive modes.": "In “valve”,",
        "States.": "In “wheel”,",
        "Fixed probabilities.": "In “valve”,",
    }.items():
        assert words in found[lead]
    assert "for the rest of it" in found["Repair."]


def test_each_distinct_tree_appears_once(report):
    a, b = pair().components.values()
    forms = [a & b, a | b, None, a & b, pw.at_least(1, a, b), pw.at_least(2, a, b), a, b, a]
    mission = pw.Mission(pw.Phase(f"p{i}", 1, tree) for i, tree in enumerate(forms))
    assert trees.tree_numbers(mission) == [1, 2, 0, 1, 3, 4, 5, 6, 5]
    section = report(mission)["trees"]
    assert len(section.findall(".//h3")) == 6
    assert "serves 2 phases: “p0” and “p3”" in text(section)
    assert ["(gate 1)", "at least 2", "a, b"] in rows(section)


def test_nothing_is_cut_in_silence(report, monkeypatch):
    monkeypatch.setattr(trees, "_MOST_PAGES", 2)
    monkeypatch.setattr(trees, "_MOST_GATES", 62)
    parts = pw.Component("cell", pw.Exponential(1e-3)).copies(120)
    wide = pw.any_of(parts[i] & parts[i + 1] for i in range(0, 120, 2))
    forms = [wide, pw.any_of(parts), parts[0] & parts[1]]
    notices = [pw.Problem(f"notice {i}") for i in range(50)]
    mission = pw.Mission([pw.Phase(f"p{i}", 1, t) for i, t in enumerate(forms)], notices=notices)
    page = report(mission)
    assert [item.text for item in page["notices"].iter("li")] == [n.message for n in notices]
    names = [row[0] for row in rows(page["components"]) if row[0] != "component"]
    assert names == [part.name for part in parts]
    assert "100 of the 121 minimal cut sets" in text(page["cut-sets"])
    for words in ("The drawings leave out", "It is not drawn", "the list lacks 1 of this tree's"):
        assert words in text(page["trees"])


def test_checksums_are_of_the_bytes_that_were_read(report, tmp_path):
    folder = shutil.copytree(EXAMPLES / "other-tools", tmp_path / "model")
    expected = [
        [str(file), f"{file.stat().st_size:,}", hashlib.sha256(file.read_bytes()).hexdigest()]
        for file in folder.iterdir()
    ]
    mission = pw.load(folder / "mission.xml", durations=[1, 2.5])
    (folder / "rates.csv").write_text("changed since")
    found = rows(report(mission)["inputs"])
    assert sorted(found[1:5]) == sorted(expected)
    assert found[5:7] == [["phasewise", pw.__version__], ["durations", "1, 2.5"]]


def test_included_files_have_checksums(report, tmp_path):
    (tmp_path / "top.xml").write_text(
        '<opsa-mef><include file="data.xml"/><define-fault-tree name="t"><define-gate name="g">'
        '<basic-event name="a"/></define-gate></define-fault-tree></opsa-mef>'
    )
    data = (
        b'<opsa-mef><model-data><define-basic-event name="a"><float value="0.5"/>'
        b"</define-basic-event></model-data></opsa-mef>"
    )
    (tmp_path / "data.xml").write_bytes(data)
    found = rows(report(pw.load(tmp_path / "top.xml"))["inputs"])
    assert [str(tmp_path / "data.xml"), str(len(data)), hashlib.sha256(data).hexdigest()] in found


def test_a_changed_mission_does_not_claim_its_files(report):
    loaded = pw.load(EXAMPLES / "aircraft/mission.xml")
    for changed in (
        loaded.with_lifetimes({"left-pump": pw.Exponential(1)}),
        loaded.with_phases(durations={"cruise": 1}),
        pw.Mission(loaded.phases, check="phase-end"),
    ):
        page = report(changed, draws=0)
        assert "built or changed in Python" in text(page["inputs"])
        assert not re.search("[0-9a-f]{64}", text(page["inputs"]))
        assert "may have been changed in Python" in text(page["components"])


def test_bad_arguments_write_nothing(tmp_path):
    path, mission = tmp_path / "report.html", pair()
    for words, arguments, options in [
        ("read it with load()", ("mission.xml", path), {}),
        ("given by its path", (mission, 3), {}),
        ("there is no folder", (mission, tmp_path / "no" / "r.html"), {}),
        ("draws, unless 0, must be a whole number", (mission, path), {"draws": 3}),
        ("seed is an option of the method simulate", (mission, path), {"seed": 1}),
        ("unknown method", (mission, path), {"method": "guess"}),
        ("must be text", (mission, path), {"title": 7}),
        ("data", (pw.Mission([pw.Phase("p", 1, pw.Component("bare"))]), path), {}),
    ]:
        assert words in faults(pw.write_report, *arguments, **options)[0]
    assert list(tmp_path.iterdir()) == []


@pytest.mark.usefixtures("report")
def test_the_command_guards_other_files(tmp_path):
    folder = shutil.copytree(EXAMPLES / "aircraft", tmp_path / "model")
    out, data = tmp_path / "notes.html", folder / "components.xml"

    def run(*arguments):
        return CliRunner().invoke(
            app, ["report", "--draws=0", *map(str, [folder / "mission.xml", *arguments])]
        )

    out.write_text("someone's work")
    refused = run("-o", out)
    assert (refused.exit_code, out.read_text()) == (1, "someone's work")
    assert "give --force" in refused.stderr
    assert run("-o", out, "--force").exit_code == 0
    assert run("-o", out, "--phases", "cruise").exit_code == 0
    assert ["phases", "cruise"] in rows(sections(out)["inputs"])
    assert "one of the input files" in run("-o", data, "--force").stderr
    assert data.read_bytes() == (EXAMPLES / "aircraft/components.xml").read_bytes()
    for wrong in ([], ["-o", out, "--draws", "-1"], ["-o", out, "--samples", "10"]):
        assert run(*wrong).exit_code == 2


def test_the_same_input_gives_the_same_bytes(tmp_path):
    """In another process, and whatever the user's settings of matplotlib are."""
    file = EXAMPLES / "other-tools/mission.xml"
    done = command("report", file, "-o", tmp_path / "first.html")
    assert (done.returncode, done.stdout) == (0, "")
    with matplotlib.rc_context({"font.size": 30, "axes.facecolor": "black"}):
        pw.write_report(pw.load(file), tmp_path / "second.html")
        assert matplotlib.rcParams["font.size"] == 30
    assert (tmp_path / "first.html").read_bytes() == (tmp_path / "second.html").read_bytes()


@pytest.mark.filterwarnings("ignore::phasewise.PhasewiseWarning")
def test_a_bare_model_has_its_common_causes_and_their_data(report, tmp_path):
    members = '<basic-event name="a"/><basic-event name="b"/>'
    (tmp_path / "m.xml").write_text(
        f'<opsa-mef><define-fault-tree name="t"><define-gate name="g"><and>{members}</and>'
        f'</define-gate><define-CCF-group name="c" model="beta-factor"><members>{members}'
        '</members><distribution><exponential><float value="2e-5"/><system-mission-time/>'
        '</exponential></distribution><factor><float value="0.1"/></factor></define-CCF-group>'
        "</define-fault-tree></opsa-mef>"
    )
    page = report(pw.load(tmp_path / "m.xml"))
    assert "Common causes are events of their own" in text(page["assumptions"])
    assert "mul(0.1, exponential(2e-05, time))" in text(page["components"])


def test_a_mission_as_a_component_is_not_vouched_for():
    outer = pw.Mission([pw.Phase("tow", 5, pw.Component("drive", pw.distribution(pair())))])
    assert "drive" in dict(assumptions(outer))["Missions as components."]
