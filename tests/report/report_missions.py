"""Missions for the tests of the report and of notebooks."""

import phasewise as pw

HOSTILE = (
    "<b>bold</b>",
    "</script></style><script>document.title='x'</script>",
    "$A_{$ and \\(x\\)",
    "{{x}} {% raw %}",
    "\"><img src=x onerror=alert(1)>'",
    "left\u202eright\x1b[2J\x00\n",
    "&amp; --> ]]>",
    "משאבה 1",
    "冷却ポンプ",
    "W" * 300,
    "lone \ud800",
)
"""Names, and below, how those that cannot be printed are spelled out."""
SPELLED = {HOSTILE[5]: r"left\u202eright\x1b[2J\x00\n", HOSTILE[10]: r"lone \ud800"}


def hostile():
    """Each of the names serves a component, a gate and a phase, and some serve more."""
    parts = [pw.Component(name, pw.Exponential(i / 1e3)) for i, name in enumerate(HOSTILE, 1)]
    modes = dict.fromkeys(HOSTILE[:3], pw.Exponential(1e-3))
    valve = pw.Component("valve", competing=modes, origin=pw.Origin(HOSTILE[1], 3))
    house = pw.House(HOSTILE[4], True)
    gates = [pw.Gate("and", [p, parts[i - 1], house], name=p.name) for i, p in enumerate(parts)]
    tree = pw.Gate("or", [*gates, valve[HOSTILE[2]]], name=HOSTILE[0])
    phases = [
        pw.Phase(name, 2, tree, acceleration={name: 2}, houses={house: i != 1})
        for i, name in enumerate(HOSTILE)
    ]
    notices = [pw.Problem(name, pw.Origin(name, 1)) for name in HOSTILE]
    return pw.Mission(phases, name=HOSTILE[1], notices=notices)


def pair(rate=1e-3, **options):
    """Both must fail on the way out, and either on the way back."""
    a, b = (pw.Component(name, pw.Exponential(rate), **options) for name in "ab")
    return pw.Mission([pw.Phase("out", 10, a & b), pw.Phase("back", 10, a | b)])
