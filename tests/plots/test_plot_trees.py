"""A drawn tree is read back from its geometry alone, and must be the tree that was given."""

import random
from collections import defaultdict
from functools import reduce
from itertools import combinations
from operator import or_

import numpy as np
import pytest
from plot_support import drawn, laid_out, marked, new_axes, reads

import phasewise as pw
from phasewise.model.logic import gates_below
from phasewise.report.plots.tree import tree_pages

RULES = {
    "and": all,
    "or": any,
    "xor": lambda values: sum(values) % 2 == 1,
    "nand": lambda values: not all(values),
    "nor": lambda values: not any(values),
    "xnor": lambda values: sum(values) % 2 == 0,
    "not": lambda values: not values[0],
}
MARKS = {"xor": {"XOR", "odd"}, "xnor": {"XNOR", "even"}}
NEAR = 1e-6


def touches(point, line):
    low, high = np.min(line, axis=0), np.max(line, axis=0)
    return bool(np.all(point >= low - NEAR) and np.all(point <= high + NEAR))


class Shape:
    def __init__(self, kind, path):
        self.kind, self.words, self.inputs, self.box = kind, "", [], None
        self.low, self.high = path.vertices.min(axis=0), path.vertices.max(axis=0)

    def holds(self, point):
        return touches(np.array(point), [self.low, self.high])


def shapes_of(ax):
    """Boxes and symbols with their words. The bubble or second arc of a symbol is part of it."""
    shapes = []
    for collection in ax.collections[1:]:
        for path in collection.get_paths():
            shape = Shape(collection.get_gid(), path)
            if shape.high[1] - shape.low[1] < 0.1:
                whole = shapes[-1]
                whole.low, whole.high = (
                    np.minimum(whole.low, shape.low),
                    np.maximum(whole.high, shape.high),
                )
            else:
                shapes.append(shape)
    for text in ax.texts:
        if text.get_gid() != "reference":
            (owner,) = [shape for shape in shapes if shape.holds(text.get_position())]
            owner.words, owner.text = reads(text).replace("\n", " "), text
    return shapes


def wired(ax):
    """The shapes, each with those that hang from it. Lines that meet anywhere are one wire."""
    shapes, lines = shapes_of(ax), np.array(marked(ax, "lines")[0].get_segments())
    low, high = lines.min(axis=1), lines.max(axis=1)
    meet = np.all((low[:, None] <= high + NEAR) & (low <= high[:, None] + NEAR), axis=2)
    wire = np.arange(len(lines))
    while not np.array_equal(wire, joined := np.where(meet, wire, len(wire)).min(axis=1)):
        wire = joined
    above, below = defaultdict(list), defaultdict(list)
    for shape in shapes:
        for i in np.flatnonzero(np.all((low <= shape.high + NEAR) & (high >= shape.low - NEAR), 1)):
            assert not np.all((low[i] < shape.high - 0.11) & (high[i] > shape.low + 0.05))
            (above if low[i, 1] > shape.high[1] - 0.11 else below)[wire[i]].append(shape)
    for number, fed in below.items():
        (source,) = above[number] or [None]
        if source:
            source.inputs = fed
    return shapes


class Reading:
    def __init__(self, pages):
        self.pages = []
        for page in pages:
            page.draw(ax := new_axes(page.size))
            self.pages.append(wired(ax))
        self.homes = {
            one.words: [other for other in shape.inputs if other is not one]
            for shapes in self.pages
            for shape in shapes
            for one in shape.inputs
            if one.kind == "transfer out"
        }

    def values(self, shape, failed, known):
        """What a shape hands up: one value, or several if it leads to more inputs."""
        if shape not in known:
            below = self.homes[shape.words] if shape.kind == "transfer" else shape.inputs
            if shape.kind == "box" and [one.kind for one in below] == ["basic"]:
                return [shape.words in failed]
            values = [
                value
                for one in below
                if one.kind != "transfer out"
                for value in self.values(one, failed, known)
            ]
            if shape.kind.startswith("house"):
                values = [{"true": True, "false": False}[shape.words]]
            elif shape.kind == "atleast":
                least, count = map(int, shape.words.split("/"))
                assert count == len(values)
                values = [sum(values) >= least]
            elif shape.kind in RULES:
                assert shape.words in MARKS.get(shape.kind, {shape.kind.upper()})
                values = [RULES[shape.kind](values)]
            known[shape] = values
        return known[shape]

    def holds(self, failed):
        (value,) = self.values(min(self.pages[0], key=lambda shape: shape.low[1]), failed, {})
        return value


def holds(tree, failed):
    known = {}
    for gate in gates_below([tree]):
        values = [known[e] if isinstance(e, pw.Gate) else e.name in failed for e in gate.inputs]
        known[gate] = sum(values) >= gate.min if gate.min else RULES[gate.kind](values)
    return known[tree]


def parts(count):
    return [pw.Component(f"c{i}") for i in range(count)]


def random_tree(rng):
    """Every kind of gate, some shared, and some without a name."""
    events, unused = parts(12), []
    for index in range(45):
        kind = rng.choice(["and", "or", "xor", "atleast", "not"])
        inputs = [unused.pop() for _ in range(min(len(unused), rng.randrange(3)))]
        inputs = list(dict.fromkeys(inputs + rng.sample(events, rng.randint(2, 4))))
        if kind == "not":
            inputs = [pw.Gate(rng.choice(["and", "or", "xor"]), inputs)]
        least = rng.randint(1, len(inputs)) if kind == "atleast" else None
        events.append(pw.Gate(kind, inputs, min=least, name=f"g{index}" if index % 3 else None))
        unused.append(events[-1])
    return pw.Gate("xor", [*unused, ~events[0]])


@pytest.mark.parametrize("seed", range(4))
def test_the_drawing_computes_what_the_tree_does(seed):
    rng = random.Random(seed)
    tree = random_tree(rng)
    pages, left_out = tree_pages(tree)
    reading, seen = Reading(pages), set()
    assert len(pages) > 1
    assert left_out == 0
    for _ in range(60):
        failed = {part.name for part in parts(12) if rng.random() < 0.5}
        assert reading.holds(failed) == holds(tree, failed)
        seen.add(holds(tree, failed))
    assert seen == {False, True}
    for page, shapes in zip(pages, reading.pages, strict=True):
        assert all((s.low > 0).all() and (s.high < page.size).all() for s in shapes)
        assert not any(
            np.all((a.low < b.high) & (b.low < a.high)) for a, b in combinations(shapes, 2)
        )


def test_a_wide_vote_keeps_every_input():
    reading = Reading(tree_pages(pw.at_least(3, parts(120))).pages)
    for name in [f"c{i}" for i in range(2, 120)]:
        assert reading.holds({"c0", "c1", name})
    assert not reading.holds({"c0", "c119"})


def test_transfers_name_the_page_of_their_gate():
    homes, references = {}, []
    for page in tree_pages(random_tree(random.Random(9))).pages:
        page.draw(ax := new_axes())
        homes |= {t.get_text(): page.number for t in ax.texts if t.get_gid() == "transfer out"}
        numbers = [t.get_text() for t in ax.texts if t.get_gid() == "transfer"]
        places = [
            t.get_text().replace("this page", f"page {page.number}")
            for t in marked(ax, "reference")
        ]
        references += zip(numbers, places, strict=True)
    assert set(references) == {(number, f"page {page}") for number, page in homes.items()}


def test_what_does_not_fit_is_counted_and_marked():
    tree = pw.Component("last")
    for index in range(20_000):
        tree = pw.Gate("and" if index % 2 else "or", [tree, pw.Component(f"c{index}")])
    pages, left_out = tree_pages(tree, most_pages=2)
    axes = [new_axes() for _ in pages]
    for page, ax in zip(pages, axes, strict=True):
        page.draw(ax)
    gates = sum(shape.kind in RULES for ax in axes for shape in shapes_of(ax))
    assert (len(pages), left_out) == (2, 20_000 - gates)
    assert [t.get_text() for t in marked(axes[1], "reference")] == ["not drawn"]


def test_a_chain_of_operators_is_one_gate_but_named_gates_stay():
    a, b, c = parts(3)
    assert len(tree_pages(reduce(or_, parts(3000))).pages) == 64
    kinds = [shape.kind for shape in shapes_of(drawn(a | b | c))]
    assert (kinds.count("or"), kinds.count("basic")) == (1, 3)
    named = pw.Gate("or", [a, b], name="pair") | c
    assert [shape.kind for shape in shapes_of(drawn(named))].count("or") == 2


def test_houses_have_the_value_of_the_phase_and_modes_their_name():
    valve = pw.Component("v", competing={"open": None, "shut": None})
    houses = pw.House("set", False), pw.House("own", False), pw.House("open")
    phase = pw.Phase("run", 1, pw.all_of(*houses, valve["shut"]), houses={"set": True})
    boxes = {s.words: s.inputs[0].words for s in wired(drawn(phase)) if s.kind == "box"}
    assert boxes == {
        "run fails": "AND",
        "set": "true",
        "own": "false",
        "open": "unset",
        "v [shut]": "",
    }


@pytest.mark.parametrize("size", [(4, 3), (12, 9)])
def test_names_stay_in_their_boxes_at_any_size(size):
    names = ["W" * 200, "auxiliary feedwater pump of the second train fails to start", "iii"]
    ax = laid_out(pw.plot(pw.any_of(map(pw.Component, names)), ax=new_axes(size)))
    boxes = [shape for shape in shapes_of(ax) if shape.kind == "box"]
    assert sorted("…" in box.words for box in boxes) == [False, False, True, True]
    for box in boxes:
        corners = ax.transData.inverted().transform(box.text.get_window_extent().get_points())
        assert all(box.holds(corner) for corner in corners)


def test_pages_and_trees_that_are_not_there():
    assert tree_pages(pw.Phase("idle", 1)) == ((), 0)
    assert "nothing fails" in drawn(pw.Phase("idle", 1)).texts[0].get_text()
    assert [shape.kind for shape in shapes_of(drawn(pw.Component("a")))] == ["box", "basic"]
    phase = pw.Phase("run", 1, pw.any_of(parts(60)))
    assert drawn(phase, page=2).get_title() == "run, page 2 of 2"
    with pytest.raises(pw.ModelError, match="no page 3: the last of this tree is 2"):
        drawn(phase, page=3)
