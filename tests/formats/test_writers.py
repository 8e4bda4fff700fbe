"""Writing and reading back keeps the answer, which enumeration gives."""

import dataclasses
import math
import random
import re
import unicodedata

import pytest
from format_support import answer, load, needs_scram, quietly, scram
from hypothesis import given, settings
from hypothesis import strategies as st

import phasewise as pw
from random_missions import draw_case
from support import EXAMPLES, close, faults

SEEDS = range(30)


def save(*arguments, **options):
    return quietly(pw.save, *arguments, **options)


def random_mission(seed):
    negation = seed % 2 == 1
    check = "phase-end" if negation else "continuous"
    case = draw_case(random.Random(seed), negation=negation, check=check, most_histories=400)
    return case.mission(), float(1 - case.expected()[0])


def one_phase(tree, **options):
    return pw.Mission([pw.Phase("p", 8760, tree)], **options)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_mission_through_our_xml_and_flattened(tmp_path, seed):
    mission, expected = random_mission(seed)
    save(mission, tmp_path / "mission.xml")
    save(mission, tmp_path / "flat.xml", flatten=True)
    assert answer(tmp_path / "mission.xml") == close(expected)
    assert answer(tmp_path / "flat.xml") == close(expected)


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
@pytest.mark.parametrize(
    "seed", [seed for seed in SEEDS[:16] if random_mission(seed)[0].components]
)
def test_the_components_of_a_mission_through_a_table(tmp_path, seed, extension):
    mission, expected = random_mission(seed)
    save(mission, tmp_path / f"data.{extension}")
    path = save(mission, tmp_path / "mission.xml")[-1]
    path.write_text(path.read_text().replace("mission.components.xml", f"data.{extension}"))
    assert answer(path) == close(expected)


@needs_scram
@pytest.mark.parametrize("seed", SEEDS)
def test_scram_gets_our_number_for_a_flattened_mission(tmp_path, seed):
    mission, expected = random_mission(seed)
    save(mission, tmp_path / "flat.xml", flatten=True)
    # SCRAM subtracts from 1, which leaves it nothing of the smallest probabilities.
    assert scram(tmp_path / "flat.xml") == {"mission": pytest.approx(expected, rel=1e-5, abs=1e-14)}


@needs_scram
@pytest.mark.parametrize("example", ["aircraft", "space-probe"])
def test_scram_gets_our_number_for_the_examples(tmp_path, example):
    mission = pw.load(EXAMPLES / example / "mission.xml")
    quietly(pw.save, mission, tmp_path / "flat.xml", flatten=True)
    assert scram(tmp_path / "flat.xml")["mission"] == close(pw.solve(mission).unreliability, 1e-5)


AWKWARD = [
    "a b",
    "a_b",
    "a.b",
    "A--B-",
    "1st",
    '"q";',
    "<&>",
    "é€",
    "泵",
    "%20",
    "x\ty",
    " z ",
    "//c",
    "top",
]


def random_tree(seed, kinds):
    """With lifetimes, house events, constants, repeated inputs and awkward names."""
    rng = random.Random(seed)
    names = rng.sample(AWKWARD, len(AWKWARD))
    lives = [pw.Fixed(0.2), pw.Exponential(5e-5), pw.Weibull(scale=2e4, shape=1.5)]
    pool = [pw.Component(names.pop(), rng.choice(lives)) for _ in range(5)]
    chances = {part: float(part.modes["failed"].cdf(8760)) for part in pool}
    pool += [pw.House(names.pop(), rng.random() < 0.5), True, False][: rng.randint(0, 3)]
    for _ in range(6):
        kind = rng.choice(kinds)
        inputs = rng.sample(pool, 1 if kind == "not" else rng.randint(1, 4))
        inputs += inputs[:1] * (
            kind in ("and", "or") or (isinstance(inputs[0], bool) and kind != "not")
        )
        least = rng.randint(1, len(inputs)) if kind == "atleast" else None
        pool.append(pw.Gate(kind, inputs, min=least, name=rng.choice([None, *AWKWARD])))
    top = pw.Gate("atleast", pool[-3:], min=2)

    def holds(event, failed):
        if not isinstance(event, pw.Gate):
            return event in failed or event is True or getattr(event, "value", False)
        n = sum(holds(given, failed) for given in event.inputs)
        rules = {"and": n == len(event.inputs), "or": n > 0, "not": n == 0, "xor": n % 2 == 1}
        return rules.get(event.kind, n >= (event.min or 0))

    states = ({p for i, p in enumerate(chances) if bits >> i & 1} for bits in range(32))
    expected = sum(
        math.prod(q if part in failed else 1 - q for part, q in chances.items())
        for failed in states
        if holds(top, failed)
    )
    return one_phase(top, check="phase-end"), expected


MONOTONE = ["and", "or", "or", "atleast"]


@pytest.mark.parametrize(
    ("to", "kinds"), [("galileo", MONOTONE), ("open-psa", [*MONOTONE, "not", "xor"])]
)
@pytest.mark.parametrize("seed", SEEDS)
def test_a_tree_keeps_its_answer_and_its_names(tmp_path, seed, to, kinds):
    mission, expected = random_tree(seed, kinds)
    save(mission, tmp_path / "tree", to=to)
    again = load(tmp_path / "tree")
    assert pw.solve(again).unreliability == close(expected)
    assert {name: again.components[name] for name in mission.components} == mission.components


@needs_scram
@pytest.mark.parametrize("seed", SEEDS)
def test_scram_gets_our_number_for_a_tree(tmp_path, seed):
    mission, expected = random_tree(seed, [*MONOTONE, "not", "xor"])
    save(mission, tmp_path / "tree.opsa")
    assert list(scram(tmp_path / "tree.opsa").values()) == [close(expected, 1e-5)]


@settings(max_examples=40)
@given(st.lists(st.text(min_size=1).filter(str.strip), min_size=2, max_size=4, unique=True))
def test_any_name_comes_back_or_is_refused(tmp_path, names):
    mission = one_phase(pw.all_of(pw.Component(name, pw.Fixed(0.5)) for name in names))
    for file in ("tree.opsa", "tree.dft"):
        save(mission, tmp_path / file)
        assert load(tmp_path / file).components == mission.components
    save(one_phase(pw.all_of(map(pw.Component, names))), tmp_path / "bare.opsa")
    for file, beside in (("own.xml", []), ("data.csv", [tmp_path / "bare.opsa"])):
        try:
            save(mission, tmp_path / file)
        except pw.ModelError:
            assert not all(name == name.strip() and name.isprintable() for name in names)
        else:
            if all(unicodedata.is_normalized("NFC", name) for name in names):
                assert load(*beside, tmp_path / file).components == mission.components


LIVES = [
    pw.Exponential(1e-4, 100),
    pw.Exponential(1e-4, -100),
    pw.Weibull(scale=9000, shape=2, location=-50),
    pw.Weibull(scale=9000, shape=2, location=50),
]


@needs_scram
@pytest.mark.parametrize("life", LIVES)
def test_locations_in_open_psa(tmp_path, life):
    save(one_phase(pw.Component("a", life)), tmp_path / "a.opsa")
    assert answer(tmp_path / "a.opsa") == close(float(life.cdf(8760)))
    assert scram(tmp_path / "a.opsa")["top"] == close(float(life.cdf(8760)), 1e-5)


WEAR = pw.lifetime("Lognormal", mu=1, sigma=0.5)
PARTS = [
    *(pw.Component(f"c{i}", life) for i, life in enumerate(LIVES)),
    *(pw.Component(f, pw.lifetime(f, mu=9, sigma=2)) for f in ("Normal", "Lognormal", "Gumbel")),
    *(pw.Component(f, pw.lifetime(f, scale=9, shape=2.5)) for f in ("Gamma", "Loglogistic")),
    pw.Component("Beta", pw.lifetime("Beta", alpha=2, beta=3)),
    pw.Component("stages", pw.PerPhase({"up (fast)": 0.1, "down": 0.2})),
    pw.Component("mended", pw.Exponential(1e-3), repair_rate=0.5),
    pw.Component(
        "valve",
        competing={"open": pw.Exponential(1e-3), "shut": LIVES[3]},
        repair_rate={"open": 0.1},
        repair_time={"shut": WEAR},
    ),
]


def test_our_xml_and_tables_carry_every_family_and_repair(tmp_path):
    tree = pw.any_of(PARTS)
    rates = {"mended": 0, "valve": 2, "stages": 0, ...: 0.25}
    phases = [
        pw.Phase("up (fast)", 1, tree, acceleration={"c0": 1, ...: 3}, repair_rate=rates),
        pw.Phase("down", 2, tree, repair_rate=0),
    ]
    mission = pw.Mission(phases, repair="next-phase", name="trip")
    again = load(save(mission, tmp_path / "m.xml")[-1])
    assert (again.name, again.repair, again.components) == (
        "trip",
        "next-phase",
        mission.components,
    )
    for old, new in zip(mission.phases, again.phases, strict=True):
        assert (old.acceleration, old.repair_rate) == (new.acceleration, new.repair_rate)
    save(one_phase(pw.any_of(pw.Component(part.name) for part in PARTS)), tmp_path / "bare.dft")
    for table in (tmp_path / "t.csv", tmp_path / "t.xlsx"):
        with pytest.warns(pw.PhasewiseWarning, match="the repair rates that phases set"):
            pw.save(mission, table)
        assert load(tmp_path / "bare.dft", table).components == mission.components


def test_a_field_that_the_writers_do_not_know_is_refused(tmp_path):
    @dataclasses.dataclass(frozen=True, init=False, eq=False)
    class Spared(pw.Component):
        spare_parts: int = 2

    mission = one_phase(Spared("a", pw.Fixed(0.1)))
    for name in ("a.xml", "a.opsa", "a.dft", "a.csv", "a.xlsx"):
        assert "'a' has spare parts" in faults(pw.save, mission, tmp_path / name)[0]


def test_repair_in_open_psa_is_glm(tmp_path):
    save(one_phase(PARTS[-2], check="phase-end"), tmp_path / "a.opsa")
    assert answer(tmp_path / "a.opsa", time=3) == close(1e-3 / 0.501 * -math.expm1(-1.503))


A, B = pw.Component("a", pw.Exponential(1e-3)), pw.Component("b", pw.Exponential(1e-3))


@pytest.mark.parametrize(
    ("mission", "options", "words"),
    [
        (pw.Mission([pw.Phase("x", 1, A), pw.Phase("y", 1, B)]), {}, "2 phases"),
        (pw.Mission([pw.Phase("x", 1, A, acceleration=2)]), {}, "acceleration"),
        (pw.Mission([pw.Phase("x", 1, A, repair_rate=2)], check="phase-end"), {}, "repair rates"),
        (one_phase(PARTS[-2]), {}, "repair"),
        (one_phase(PARTS[-2]), {"flatten": True}, "repair"),
        (one_phase(PARTS[-2], check="phase-end"), {"to": "galileo"}, "repair"),
        (one_phase(A & ~B), {}, "not monotone"),
        (one_phase(A & ~B), {"flatten": True}, "not monotone"),
        (one_phase(A ^ B, check="phase-end"), {"to": "galileo"}, "XOR"),
        (one_phase(PARTS[0]), {"to": "galileo"}, "location"),
        (one_phase(PARTS[4]), {}, "Normal"),
        (one_phase(pw.Component("v", exclusive={"x": WEAR, "y": WEAR})), {}, "failure modes"),
        (one_phase(pw.Component("v")), {"flatten": True}, "no failure data"),
        (one_phase(A), {"to": "csv", "flatten": True}, "cannot hold"),
        (one_phase(A), {"to": "ftap"}, "cannot write the format 'ftap'"),
    ],
)
def test_a_refusal_leaves_what_was_there(tmp_path, mission, options, words):
    path = tmp_path / "old.opsa"
    path.write_text("old")
    assert words in faults(pw.save, mission, path, **options)[0]
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("old.opsa", "old")]


def test_a_lifetime_that_no_file_can_state(tmp_path):
    class Uniform(pw.Lifetime):
        def cdf(self, age):
            return pw.Exponential(1e-4).cdf(age)

        def sf(self, age):
            return pw.Exponential(1e-4).sf(age)

    mission = one_phase(pw.Component("a", Uniform()))
    for name in ("a.xml", "a.opsa", "a.dft", "a.csv", "a.xlsx"):
        assert re.match("component 'a'.*Custom", faults(pw.save, mission, tmp_path / name)[0])
    pw.save(mission, tmp_path / "a.xml", flatten=True)
    assert answer(tmp_path / "a.xml") == close(-math.expm1(-0.876))


def test_no_file_is_written_unless_all_can_be(tmp_path):
    (tmp_path / "m.xml").mkdir()
    assert "not an ordinary file" in faults(pw.save, one_phase(A), tmp_path / "m.xml")[0]
    assert "cannot write" in faults(pw.save, one_phase(A), tmp_path / "absent" / "m.xml")[0]
    assert [file.name for file in tmp_path.iterdir()] == ["m.xml"]


def test_the_files_of_a_mission_are_not_overwritten(tmp_path):
    for path in pw.save(one_phase(A), tmp_path / "m.xml"):
        mission = pw.load(tmp_path / "m.xml")
        assert "one of the input files" in faults(pw.save, mission, path, flatten=True)[0]
