"""Results as tables: in a notebook and in pandas."""

import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from lxml import html
from report_missions import HOSTILE, SPELLED, hostile, pair

import phasewise as pw
from phasewise.analysis.results import Comparison
from support import EXAMPLES, close, faults

Q10, Q20 = -math.expm1(-0.01), -math.expm1(-0.02)
OUT, TOTAL = Q10**2, -math.expm1(-0.04)


def shown(result):
    return html.fromstring(result._repr_html_())


def rows(result):
    return [[cell.text_content() for cell in row] for row in shown(result).iter("tr")]


def test_a_result_converts_at_full_precision():
    result = pw.solve(pair())
    frame = result.to_pandas()
    assert frame["phase"].tolist() == ["out", "back"]
    assert frame["failure"].tolist() == [phase.failure for phase in result.phases]
    assert frame["transition"].tolist() == close([0, 2 * Q10 * (1 - Q10)])
    assert frame["unreliability"].tolist() == close([OUT, TOTAL])
    assert frame["reliability"].tolist() == close([1 - OUT, math.exp(-0.04)])
    assert frame["exact"].all()
    assert frame.attrs["unreliability"] == result.unreliability


def test_a_tiny_reliability_keeps_its_digits():
    frame = pw.solve(pair(rate=5)).to_pandas()
    assert frame["reliability"].tolist() == close([2 * math.exp(-50), math.exp(-200)])


def test_nearly_1_never_shows_as_1():
    valve = pw.Component("valve", pw.Fixed(1e-7))
    solver = pw.Solver(pw.Mission([pw.Phase("run", 1, valve)]))
    assert ["reliability", "0.9999999"] in rows(solver.solve())
    assert ["1", "1e-07", "0.9999999"] in rows(solver.at([1]))
    sure = solver.solve(lifetimes={"valve": pw.Exponential(50)})
    assert rows(sure)[-1][-1] == f"1 - {math.exp(-50):.6g}"
    other = pw.Component("other", pw.Fixed(0.5))
    ranked = pw.importance(pw.Mission([pw.Phase("run", 1, valve | other)]), "birnbaum")
    assert ["1", "other", "0.9999999"] in rows(ranked)


def test_bounds_are_labelled_in_every_form():
    solver = pw.Solver(pw.load(EXAMPLES / "cooling-plant/mission.xml"), method="upper-bound")
    result = solver.solve()
    assert rows(result)[0][1].startswith("between ")
    assert rows(result)[-1] == ["method", "upper-bound (NOT exact)"]
    assert "NOT exact" in shown(result.phases).text_content()
    frame = result.to_pandas()
    assert not frame["exact"].any()
    assert frame["failure"].dtype == float
    assert frame["failure"].isna().all()
    assert frame["unreliability"].isna().tolist() == [True, True, True, False]
    assert frame.iloc[-1][["lower", "upper"]].tolist() == [result.lower, result.upper]
    curve = solver.at([4000])
    assert rows(curve)[0] == ["figures", "NOT exact: bounds; the unreliability is the upper one"]
    assert not curve.to_pandas()["exact"].any()


def test_estimates_are_labelled_in_every_form():
    solver = pw.Solver(pair(), method="simulate", samples=2000, seed=4)
    result = solver.solve()
    assert ["method", "simulate (NOT exact: 2,000 missions, seed 4)"] in rows(result)
    back = result.to_pandas().iloc[1]
    assert (back["failure_lower"], back["failure_upper"]) == result.phases[1].intervals["failure"]
    assert not back["exact"]
    for found in (solver.at([0, 15]), solver.availability([15]), result.phases["back"]):
        assert "estimates" in shown(found).text_content()
        assert rows(found)[-1][-1].startswith("between ")


@pytest.mark.parametrize("shape", [(), (0,), (3,), (2, 3)])
def test_curves_of_any_shape(shape):
    times = np.arange(1.0, 1 + math.prod(shape)).reshape(shape)
    solver, flat = pw.Solver(pair()), np.ravel(times)
    frame = solver.at(times).to_pandas()
    assert list(frame) == ["time", "unreliability", "reliability", "exact", "lower", "upper"]
    assert frame["time"].tolist() == flat.tolist()
    assert frame["unreliability"].tolist() == close(np.expm1(-flat / 1e3) ** 2)
    assert frame.attrs["shape"] == shape
    assert len(rows(solver.at(times))) == 1 + len(flat) + bool(len(flat))


def test_availability_and_sweeps():
    down = pw.Solver(pair(repair_rate=0.099)).availability([5]).to_pandas()["unavailability"]
    assert down.tolist() == close([(0.01 * -math.expm1(-0.5)) ** 2])
    sweep = pw.Solver(pair()).sweep(durations={"back": [10, 40]})
    assert sweep.to_pandas().iloc[:, 0].tolist() == [10, 40]
    assert sweep.to_pandas()["reliability"].tolist() == close([math.exp(-0.04), math.exp(-0.1)])


def test_an_input_may_have_the_name_of_a_figure_and_the_frame_is_a_copy():
    sweep = replace(pw.Solver(pair()).at([1, 2]), inputs={"lower": np.array([7.0, 8.0])})
    frame = sweep.to_pandas()
    assert frame["lower"].to_numpy().T.tolist() == [[7, 8], sweep.lower.tolist()]
    frame.iloc[0, 1] = 0.5
    assert sweep.unreliability[0] == close(math.expm1(-0.001) ** 2)


def test_long_and_wide_tables_are_cut_visibly():
    sweep = pw.Solver(pair()).at(np.linspace(0, 20, 1001))
    found = rows(sweep)
    assert ["971 of 1,001 rows are not shown; to_pandas() has them all"] in found
    assert (len(found), found[-1][0]) == (33, "20")
    assert len(sweep.to_pandas()) == 1001
    wide = replace(sweep, inputs={f"x{i}": sweep.lower for i in range(50)})
    assert "32 more columns" in rows(wide)[1]
    assert rows(wide)[1][-2:] == ["unreliability", "reliability"]
    assert "1 of the 2 minimal cut sets" in shown(pw.cut_sets(pair(), limit=1)).text_content()


def test_analyses_convert():
    analysis, offer = pw.Analysis(pair()), pw.Improvement("a", 0.5, 3)
    ranked = analysis.importance("birnbaum", by="phase")
    assert ranked.phases == ("out", "back")
    assert list(ranked.to_pandas()) == ["rank", "component", "phase", "birnbaum"]
    assert ranked.to_pandas()["birnbaum"].tolist() == close([1 - Q20] * 4)
    cuts = pw.cut_sets(pair())
    assert cuts.to_pandas()["probability"].tolist() == close([Q20, Q20])
    assert cuts.cut_sets[0].to_pandas()["by_phase"].tolist() == ["back"]
    costs = analysis.cost({"mission": 1000}, [offer])
    saving = 1000 * Q20 / 2 * (1 - Q20)
    assert costs.to_pandas()["total"].tolist() == close([3 - saving])
    assert costs.best.to_pandas()["system"].tolist() == close([-saving])
    assert costs.to_pandas("expected cost")["expected_cost"].tolist() == close([1000 * TOTAL])
    assert "did you mean 'improvements'" in faults(costs.to_pandas, "improvement")[0]
    assert rows(offer)[1] == ["a", "mission", "0.5", "3", "-"]
    chosen = analysis.improve([offer], budget=5)
    assert chosen.to_pandas().attrs["probability"] == close(TOTAL - saving / 1000)
    assert ["best possible", "NOT shown"] in rows(replace(chosen, optimal=False))
    assert not replace(chosen, optimal=False).to_pandas()["optimal"].any()
    plans = Comparison(analysis.compare({"on": ["out", "back"], "stay": ["out"]})).to_pandas()
    assert plans["unreliability"].tolist() == close([OUT, TOTAL])


def test_a_signature_keeps_its_names():
    parts = [pw.Component(name) for name in ("a_1", "[b]", "c")]
    found = pw.signature(pw.Mission([pw.Phase("run", 1, parts[0] | parts[1] & parts[2])]))
    frame = found.to_pandas()
    assert frame["probability"].tolist() == [2 / 3, 1]
    assert rows(found)[1][1] == frame.columns[1]
    assert {*frame.columns[1].removesuffix(" in run").split("+")} == {"a_1", "[b]", "c"}


def test_names_stay_text_and_notices_are_shown():
    mission = hostile()
    analysis = pw.Analysis(mission)
    costs = analysis.cost({"mission": 1}, direct_costs=dict.fromkeys(HOSTILE, 1))
    for result in (pw.solve(mission), analysis.importance("raw"), pw.cut_sets(mission), costs):
        page = shown(result)
        assert not page.xpath("//b | //script | //img")
        cells = "\n".join(cell.text_content() for cell in page.iter("td"))
        notices = [item.text_content() for item in page.iter("li")]
        for name, notice in zip(HOSTILE, notices, strict=True):
            spelled = SPELLED.get(name, name)
            assert spelled in cells
            assert notice == f"{spelled}:1: notice: {spelled}"
        # MathJax needs both of a formula's delimiters in one run of text.
        assert {run for run in page.xpath("//text()") if "$" in run or "\\" in run} == {"$", "\\"}
        assert result.to_pandas().attrs["notices"] == [str(n) for n in mission.notices]
    assert pw.solve(mission).to_pandas()["phase"].tolist() == list(HOSTILE)


def test_solving_imports_nothing_that_only_showing_needs():
    script = (
        "import sys, phasewise as pw\n"
        "pw.solve(pw.Mission([pw.Phase('a', 1, pw.Component('a', pw.Fixed(.1)))]))._repr_html_()\n"
        "print(sorted({'pandas', 'jinja2', 'matplotlib', 'rich'} & set(sys.modules)))"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout == "[]\n"
