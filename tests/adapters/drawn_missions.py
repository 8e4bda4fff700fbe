"""The seeded random missions of the other test folders, by kind."""

import random
import sys

import random_missions
from support import ROOT

sys.path += [str(ROOT / "tests" / folder) for folder in ("models", "repair")]

import joint_chain
import whole_chain


def _plain(seed, **options):
    return random_missions.draw_case(random.Random(seed), **options).mission()


KINDS = {
    "modes": lambda seed: _plain(seed, negation=False, check="continuous"),
    "negation": lambda seed: _plain(seed, negation=True, check="phase-end"),
    "states": lambda seed: joint_chain.draw_plan(random.Random(seed), repair=False).mission(),
    "mended states": lambda seed: joint_chain.draw_plan(random.Random(seed), repair=True).mission(),
    "repair": lambda seed: whole_chain.draw_case(seed, negation=seed % 3 == 0).mission(),
    "ageing": lambda seed: whole_chain.draw_case(seed, ageing=True, most_states=16).mission(),
}
