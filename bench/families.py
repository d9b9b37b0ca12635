"""Very reliable models that are hard to solve and to sample, each with its unavailability."""

import itertools
import math
import random
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

Link = tuple[object, object]


@dataclass(frozen=True)
class Case:
    """A native model whose one output is `top`."""

    model: dict[str, Any]
    unavailability: float


def _components(probabilities: dict[str, float]) -> dict[str, Any]:
    return {name: {"unavailability": q} for name, q in probabilities.items()}


def _tree(probabilities: dict[str, float], top: dict[str, Any], unavailability: float) -> Case:
    return Case({"components": _components(probabilities), "faults": {"top": top}}, unavailability)


def _network(
    links: Iterable[Link], terminals: Sequence[object], q: float, key: str = "links"
) -> dict[str, Any]:
    """With no terminals, all nodes are. The links are shuffled, so that their order helps no method."""
    rows = [[f"n{a}", f"n{b}", f"link{index}"] for index, (a, b) in enumerate(links)]
    random.Random(len(rows)).shuffle(rows)
    top = {"links": [], key: rows, "terminals": [f"n{it}" for it in terminals] or "all"}
    return {"components": _components({row[2]: q for row in rows}), "blocks": {"top": top}}


def _at_least(k: int, probabilities: Iterable[float]) -> float:
    below, reached = [1.0] + [0.0] * (k - 1), 0.0
    for q in probabilities:
        reached += below[-1] * q
        below = [stay * (1 - q) + rise * q for stay, rise in zip(below, [0.0, *below], strict=False)]
    return reached


def complete(nodes: int, q: float) -> Case:
    """Every node is linked to every other. It is apart if the first node's piece is not the whole."""
    apart = [Fraction(0)] * (nodes + 1)
    for n in range(2, nodes + 1):
        for piece in range(1, n):
            apart[n] += (
                math.comb(n - 1, piece - 1) * (1 - apart[piece]) * Fraction(q) ** (piece * (n - piece))
            )
    return Case(_network(itertools.combinations(range(nodes), 2), [], q), float(apart[nodes]))


def crossing(rows: int, q: float) -> Case:
    """A square grid between two bus bars. The value lacks cuts that double back, so q must be small."""

    def node(row: int, column: int) -> object:
        return column if column in (0, rows) else f"{row}x{column}"

    along = [(node(row, at), node(row, at + 1)) for row in range(rows) for at in range(rows)]
    across = [(node(row - 1, at), node(row, at)) for row in range(1, rows) for at in range(1, rows)]
    ways = [1.0] * rows
    for _ in range(1, rows):
        ways = [sum(way * q ** abs(at - to) for at, way in enumerate(ways)) for to in range(rows)]
    return Case(_network(along + across, [0, rows], q), q**rows * sum(ways))


def layers(width: int, q: float) -> Case:
    """Six layers, in which each node feeds all of the next, one way. Only the count that is fed matters."""
    widths = [1, *[width] * 6, 1]
    links: list[Link] = []
    fed = [0.0, 1.0]
    for depth, (here, there) in enumerate(itertools.pairwise(widths)):
        links += [(f"{depth}x{a}", f"{depth + 1}x{b}") for a in range(here) for b in range(there)]
        fed = [
            math.comb(there, n) * sum(p * (1 - q**m) ** n * (q**m) ** (there - n) for m, p in enumerate(fed))
            for n in range(there + 1)
        ]
    return Case(_network(links, ["0x0", "7x0"], q, "one_way_links"), fed[0])


def hypercube(dimensions: int, q: float) -> Case:
    """All nodes must be joined. A lone node outweighs the other cuts by about q^(2 - dimensions)."""
    corners = range(2**dimensions)
    links = [(at, at | 1 << bit) for at in corners for bit in range(dimensions) if not at >> bit & 1]
    return Case(_network(links, [], q), len(corners) * q**dimensions)


def vote(units: int, q: float) -> Case:
    """Unlike units, of which seven standard deviations more than usual must be down."""
    rng, k = random.Random(1), int(units * q + 7 * math.sqrt(units * q))
    fleet = {f"unit{index}": q * (0.5 + rng.random()) for index in range(units)}
    return _tree(fleet, {"at_least_failed": k, "of": list(fleet)}, _at_least(k, fleet.values()))


def vote_of_votes(size: int, q: float) -> Case:
    """A quarter of the groups must be down, and a group is when a quarter of its units are."""
    groups, k = [[f"unit{group}x{it}" for it in range(size)] for group in range(size)], size // 4
    top = {"at_least_failed": k, "of": [{"at_least_failed": k, "of": group} for group in groups]}
    return _tree(
        dict.fromkeys(itertools.chain(*groups), q), top, _at_least(k, [_at_least(k, [q] * size)] * size)
    )


def consecutive(stations: int, q: float) -> Case:
    """A line that is down when eight stations in a row are, with its names and its gates shuffled."""
    rng, run = random.Random(1), 8
    line = [f"station{index}" for index in range(stations)]
    probabilities = dict.fromkeys(line, q)
    rng.shuffle(line)
    windows = [{"all_failed": rng.sample(line[at : at + run], run)} for at in range(stations - run + 1)]
    rng.shuffle(windows)
    # The first run ends at a station if a working one comes before it, and no run before that.
    down = [0.0] * run + [q**run]
    while len(down) <= stations:
        down.append(down[-1] + (1 - down[-run - 1]) * (1 - q) * q**run)
    return _tree(probabilities, {"any_failed": windows}, down[stations])


def _shared_causes(trains: int, q: float, size: int) -> Case:
    """All trains must be down, and every set of `size` shares a cause. By inclusion and exclusion."""
    own, groups = 0.05, list(itertools.combinations(range(trains), size))
    causes = {group: "cause" + "x".join(map(str, group)) for group in groups}
    each = [[f"train{it}", *(causes[group] for group in groups if it in group)] for it in range(trains)]
    value = sum(
        math.comb(trains, up)
        * (Fraction(own) - 1) ** up
        * (1 - Fraction(q)) ** (len(groups) - math.comb(trains - up, size))
        for up in range(trains + 1)
    )
    probabilities = {train[0]: own for train in each} | dict.fromkeys(causes.values(), q)
    return _tree(probabilities, {"all_failed": [{"any_failed": train} for train in each]}, float(value))


def pair_causes(trains: int, q: float) -> Case:
    return _shared_causes(trains, q, 2)


def triple_causes(trains: int, q: float) -> Case:
    return _shared_causes(trains, q, 3)


Family = Callable[[int, float], Case]

STANDARD: list[tuple[Family, int, float]] = [
    (complete, 14, 0.1),
    (complete, 20, 0.1),
    (crossing, 10, 1e-3),
    (crossing, 14, 1e-3),
    (layers, 10, 0.01),
    (vote, 20_000, 0.02),
    (consecutive, 20_000, 0.01),
    (pair_causes, 24, 0.01),
    (crossing, 24, 0.01),
    (layers, 20, 0.1),
    (hypercube, 6, 0.01),
    (vote_of_votes, 40, 0.1),
    (triple_causes, 21, 5e-4),
]
