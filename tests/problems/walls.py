"""The power that passes walls, in exact fractions, and awkward walls to try it on."""

import itertools
from fractions import Fraction


def passes(walls, start, end):
    """A wall that is met at one of its ends counts if the rest of it lies to the left."""
    (ax, ay), (bx, by) = (map(Fraction, point) for point in (start, end))
    loss = 0
    for wall in walls:
        for p, q in itertools.pairwise(wall.points):
            (px, py), (qx, qy) = (map(Fraction, point) for point in (p, q))
            if turn := (bx - ax) * (qy - py) - (by - ay) * (qx - px):
                on_way = ((px - ax) * (qy - py) - (py - ay) * (qx - px)) / turn
                on_wall = ((px - ax) * (by - ay) - (py - ay) * (bx - ax)) / turn
                is_met = 0 <= on_wall < 1 if turn > 0 else 0 < on_wall <= 1
                clear = min(on_way, 1 - on_way) * abs(turn)
                is_between = clear > 0 and clear**2 > 1e-12 * ((qx - px) ** 2 + (qy - py) ** 2)
                loss += wall.loss_db * (is_met and is_between)
    return 10 ** (-loss / 10)


def random_walls(rng, side, on_lattice, losses=(1, 3, 10, 30)):
    """On a lattice, sensors stand on walls, and ways pass exactly through their ends."""
    walls = []
    for _ in range(rng.integers(1, 6)):
        size = rng.integers(2, 5), 2
        points = rng.integers(0, 4, size) * side / 4 if on_lattice else rng.random(size) * side
        if len(set(map(tuple, points))) > 1:
            walls.append({"points": points.tolist(), "loss_db": float(rng.choice(losses))})
    return walls
