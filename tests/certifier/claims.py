"""Random pairs of claims whose truth is known by construction.

Each family takes a generator, a dimension and an excess. With an excess of 0 its claim is true, mostly with
nothing to spare. With a positive excess it is false, by about that much.
"""

import random
from fractions import Fraction as F
from itertools import product

from rigorcis.certifier import check
from tests.certifier.documents import TINY, certificate, grid, inner, outer, polytope, problem
from tests.certifier.oracle import leaves

EXCESSES = TINY, F(1, 10**15), F(1, 10**6), F(1, 100)


def _around(hole, frame):
    """Closed boxes whose union is the frame less the open hole."""
    return [
        [*frame[:k], side, *frame[k + 1 :]]
        for k in range(len(frame))
        for side in ((frame[k][0], hole[k][0]), (hole[k][1], frame[k][1]))
    ]


def _parked(rows, box, control, hole, extra=(), margin=0, **rest):
    """A claim that turns on one box. The input `park` sends all the others far from the hole."""
    n, m = len(box), len(control)
    frame = [(-8, 40), *[(-8, 8)] * (n - 1)]
    others = [*_around(hole, frame), *extra]
    inputs = {f"u{j}": (-1, 1) for j in range(m)} | {"park": {0, 25}}
    model = problem({f"x{k}": frame[k] for k in range(n)}, [f"{rows[0]} + park", *rows[1:]], inputs, **rest)
    corners = [[*corner, 0] for corner in product(*control)]
    own = {"union": [{"vertices": corners}]} if len(extra) + n & 1 else [*control, (0, 0)]
    return certificate(
        model, inner([box, *others], [own] + [[(0, 0)] * m + [(25, 25)]] * len(others), margin)
    )


def _corner(rng, n, excess, bend):
    """A hole's corner rests on the image, at the point that is furthest along a direction.

    `bend` writes a term in [0, 1/4] that is 0 at that point, and pulls the rest of the image back.
    """
    m, p = rng.randint(0, 2), rng.randint(0, 1)
    names = [f"x{k}" for k in range(n)] + [f"u{j}" for j in range(m)] + ["w"] * p
    starts = [-7] + [rng.randint(-4, 3) for _ in range(n - 1)] + [-1] * m + [-1] * p
    sides = [(F(lo), lo + F(rng.choice([0, 1, 2, 3, 3]), 3)) for lo in starts]
    direction = [rng.choice([-3, -2, -1, 1, 2, 3]) for _ in range(n)]
    columns = [[F(rng.choice([0, rng.randint(-3, 3)]), 100) for _ in range(n)] for _ in names]
    for column in rng.sample(columns, min(n - 1, rng.randint(0, 3))):  # Touch along an edge or a facet.
        column[:2] = F(direction[1], 100), F(-direction[0], 100)
        column[2:] = [0] * (n - 2)
    gains = [sum(d * a for d, a in zip(direction, column, strict=True)) for column in columns]
    top = [hi if g > 0 else lo if g < 0 else (lo + hi) / 2 for g, (lo, hi) in zip(gains, sides, strict=True)]
    margin, rows, hole = rng.choice([0, 0, F(1, 70)]), [], []
    for i, d in enumerate(direction):
        k, sign = rng.choice([*range(n), *[n + m] * p]), 1 if d > 0 else -1
        terms = [f"({column[i]})*{name}" for column, name in zip(columns, names, strict=True)]
        rows.append(" + ".join(terms) + f" - ({sign})*({bend(f'({names[k]} - ({top[k]}))')})")
        tip = sum(column[i] * z for column, z in zip(columns, top, strict=True)) + sign * (margin - excess)
        hole.append(sorted([tip, tip + F(sign, 2)]))
    return _parked(
        rows, sides[:n], sides[n : n + m], hole, margin=margin, disturbances={"w": sides[-1]} if p else {}
    )


def affine_corner(rng, n, excess):
    return _corner(rng, n, excess, lambda _: "0")


def curved_corner(rng, n, excess):
    bends = ["sin(z)^2/4", "tanh(z^2)/5", "min(abs(z), 1)/9", "(1 - cos(z))/8", "atan(z)^2/11", "0"]
    slack = 0 if excess else F(1, 200)
    return _corner(rng, n, excess - slack, lambda z: rng.choice(bends).replace("z", z))


def flat_wall(rng, n, excess):
    """A flat image lies in a flat box across a hole. The false claim has that box short, or aside."""
    level, half = F(rng.randint(-9, 9), 70), F(1, 16)
    rows = [f"({level})"] + [f"x{k}/16" for k in range(1, n)]
    wall = [(level, level), *[(-half, half)] * (n - 1)]
    k = rng.randrange(n)
    wall[k] = (wall[k][0] + excess, wall[k][1] + excess)
    splinter = [(level, level), *[(F(1, 2), 1)] * (n - 1)]  # It keeps the grid plane in the false claim.
    hole = [(-1, 1)] * n
    return _parked(rows, [(-7, -6), *[(-1, 1)] * (n - 1)], [], hole, [wall, splinter][:n])


ONTO = [  # Each maps [0, 1] into itself, and reaches 0.
    "z^2",
    "sin(z)",
    "4*z*(1 - z)",
    "sqrt(z)",
    "z*sqrt(z)",
    "1 - z^3",
    "z/(1 + z)",
    "tanh(z)",
    "log(1 + z)",
    "(exp(z) - 1)/2",
    "abs(2*z - 1)",
    "min(3*z, 1)",
    "max(z - 1/3, 0)",
    "z - sin(z)/10",
    "asin(z)/2",
    "acos(z)/2",
    "tan(z)/2",
    "sinh(z)/2",
    "cosh(z) - 1",
    "1 - cos(z)",
    "z*w",
    "z*u",
    "z*(1 - w^2)",
]


def _cube(rng, n, rows, **rest):
    """The unit cube, cut into a few boxes, and sometimes seen at a very different scale or far away."""
    size, shift = rng.choice([(1, 0), (1, 0), (F(1, 10**9), 0), (10**9, 0), (F(1, 3), 10**6)])
    states = {f"x{k}": (shift, shift + size) for k in range(n)}
    for k in range(n):
        rows = [row.replace(f"z{k}", f"((x{k} - {shift})/({size}))") for row in rows]
    boxes = grid(states.values(), [rng.randint(1, 3)] + [1] * (n - 1))
    model = problem(
        states, [f"{shift} + ({size})*({row})" for row in rows], {"u": (0, 1)}, {"w": (0, 1)}, **rest
    )
    return certificate(model, inner(boxes, [[(0, 1)]] * len(boxes)))


def curved_face(rng, n, excess):
    """A nonlinear row touches a face of the cube."""
    rows = [rng.choice(ONTO).replace("z", f"z{rng.randrange(n)}") for _ in range(n)]
    k = rng.randrange(n)
    rows[k] = rng.choice([f"{rows[k]} - {excess}", f"1 + {excess} - ({rows[k]})"])
    return _cube(rng, n, rows)


def spike(rng, n, excess):
    """A spike 1e-6 wide rises from 1/2 to the face at 1, or past it."""
    offset = f"(z{rng.randrange(n)} - {F(rng.randint(1, 999), 1000)})"
    shape = rng.choice([f"max(0, 1 - 2e6*abs{offset})", f"exp(-1e13*{offset}^2)", f"1/(1 + 1e13*{offset}^2)"])
    return _cube(rng, n, [f"1/2 + (1/2 + {excess})*{shape}"] + [f"z{k}/2" for k in range(1, n)])


def pole(rng, n, excess):
    """A pole, or the edge of a domain, lies just outside the cube or within it."""
    place = rng.choice([0, excess, F(rng.randint(1, 6), 7)]) if excess else -F(1, 10 ** rng.randint(1, 9))
    z = f"(z{rng.randrange(n)} - ({place}))"
    term = rng.choice([f"1e-20/{z}", f"0*log{z}", f"{z}/{z}/8", f"1e-30/{z}^2", f"0*sqrt({z} - 1e-40)"])
    return _cube(rng, n, [f"1/4 + z0/4 + {term}"] + [f"z{k}" for k in range(1, n)])


def region_edge(rng, n, excess):
    """Nothing moves, and the box touches an obstacle, a constraint, or the end of an `include` box."""
    box = [(F(rng.randint(1, 5), 7), F(rng.randint(6, 9), 7)) for _ in range(n)]
    names, tip = [f"x{k}" for k in range(n)], [hi - excess for _, hi in box]
    region = rng.choice(
        [
            {"exclude": [{x: (t, 3) for x, t in zip(names, tip, strict=True)}]},
            {"include": [{"x0": (0, F(11, 14) - excess)}, {"x0": (F(11, 14), 2)}]},
            {"constraints": [f"{' + '.join(names)} <= {sum(tip)}"]},
            {"constraints": [f"{sum(t * t for t in tip)} >= {' + '.join(x + '^2' for x in names)}"]},
            {"constraints": [f"sqrt({tip[0]} - x0) >= -1"]},
        ]
    )
    return certificate(problem(dict.fromkeys(names, (0, 2)), names, **region), inner([box]))


def ladder(rng, n, excess):
    """Under x+ = a x + u + w, each doomed rung lands exactly on the edge of the one above.

    The false claim moves the last rung down to the fixed point, or past it, where states can be kept.
    """
    a, gust = rng.randint(2, 4), F(rng.randint(0, 2), 4)
    fixed = (1 - gust) / (a - 1)
    edges = [fixed + F(3, a**k) for k in range(rng.randint(2, 5))]
    rest, cases = [(-1, 1)] * (n - 1), [([(-1, 0)], [gust]), ([(0, 2)], [gust])]
    rungs = [(edges[0], fixed + 4), *zip(edges[1:], edges, strict=False)]
    if excess:
        rungs.append((fixed - rng.choice([0, excess]), edges[-1]))
    doomed = [([rung, *rest], rank, cases) for rank, rung in enumerate(rungs)]
    states = {"x0": (0, fixed + 4)} | {f"x{k}": (-1, 1) for k in range(1, n)}
    rows = [f"{a}*x0 + u + w"] + [rng.choice([f"x{k}/2", "0", f"sin(x{k})*x0/9"]) for k in range(1, n)]
    model = problem(states, rows, {"u": (-1, 1)}, {"w": (0, gust)})
    safe = inner([[(fixed, fixed), *rest]], [[(-1, -1)]]) if not gust else inner([], n=n)
    return certificate(model, safe, outer([[(0, rungs[-1][0]), *rest]], doomed, n))


def diamond(rng, n, excess):
    """A signed permutation, shrunk by what the disturbance adds, maps the cross-polytope onto itself."""
    gust = F(rng.randint(0, 3), 10)
    rows = [f"({rng.choice([-1, 1]) * (1 - gust + excess)})*x{k}" for k in rng.sample(range(n), n)]
    model = problem(
        {f"x{k}": (-1, 1) for k in range(n)}, [f"{rows[0]} + w", *rows[1:]], {}, {"w": (-gust, gust)}
    )
    tips = [([sign * (i == k) for i in range(n)], []) for k in range(n) for sign in (-1, 1)]
    return certificate(model, polytope([[*signs, 1] for signs in product((-1, 1), repeat=n)], tips))


# Each family's share of a campaign, in hundredths. Those that can use up the certifier's budget are slow.
FAMILIES = {
    affine_corner: 27,
    flat_wall: 24,
    region_edge: 30,
    diamond: 5,
    ladder: 4,
    curved_face: 7,
    curved_corner: 1,
    spike: 1,
    pole: 1,
}


def trial(family, seed):
    """The verdicts on a true claim and on its false twin. Asserts that neither is wrong."""
    n, excess = 1 + seed % 4, EXCESSES[seed // 4 % 4]
    true, false = family(random.Random(seed), n, 0), family(random.Random(seed), n, excess)
    sound, unsound = check(true), check(false)
    assert sound.verdict != "refuted", (family.__name__, seed)
    assert unsound.verdict in ("refuted", "unknown"), (family.__name__, seed)
    if unsound.refuted_boxes and unsound.counterexample.input is not None:
        assert leaves(false, unsound.counterexample), (family.__name__, seed)
    return sound.verdict, unsound.verdict
