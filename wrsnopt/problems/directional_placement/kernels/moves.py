"""Simulated annealing on the true power model. A move lifts one charger and sets it down again."""

import math

import numpy as np

from wrsnopt.core.arrays import Floats
from wrsnopt.core.kernels import kernel, routine
from wrsnopt.core.structs import Struct
from wrsnopt.problems.directional_placement.kernels.sight import (
    SLACK,
    Field,
    Sight,
    aim,
    best_heading,
    gather,
    share_at,
)

_TRIES = 4
_JUMP_RATE = 0.3
_FIRST_TRIES = 8


class Walk(Struct):
    field: Field
    sight: Sight
    placed: int = 0
    poses: Floats
    received: Floats
    bonus: float
    """What meeting min_share adds to a sensor's utility. Half of it comes gradually."""
    value: float = 0.0
    """Without the bonuses."""
    short: int
    """How many sensors are below min_share."""
    temperature: float = 0.0
    cooling: float = 1.0
    best_value: float = -1.0
    best_short: int
    best_placed: int = 0
    best_poses: Floats
    since_snapshot: int = 0
    gains: Floats
    """What each charger added when it was last set down."""
    spots: Floats
    """For each sensor, a good position from which to cover it."""
    hopes: Floats
    """What a charger there was last seen to add."""
    pool: Floats
    """Promising poses from elsewhere."""
    trial: Floats


@kernel
def anneal(walk: Walk, rng: np.random.Generator, moves: int) -> int:
    for _ in range(moves):
        walk.temperature *= walk.cooling
        if walk.placed < len(walk.poses):
            charger, gain, jumps = walk.placed, -1.0, _FIRST_TRIES
            walk.placed += 1
        else:
            jumps = int(rng.random() < _JUMP_RATE)
            charger = _pick(walk.gains, -1.0, 1 + jumps * int(rng.random() * 4), rng)
            gain = -switch(walk, walk.poses[charger], -1.0)
        for _ in range(max(1, jumps)):
            gain = _relocate(walk, walk.poses[charger], gain, rng, jumps > 0)
        walk.gains[charger] = switch(walk, walk.poses[charger], 1.0)
        _keep_if_best(walk)
    return moves


@kernel
def switch(walk: Walk, pose: Floats, sign: float) -> float:
    """Switch a charger on or off, and return the change in utility."""
    field, sight, change = walk.field, walk.sight, 0.0
    gather(field, sight, pose[0], pose[1], field.radius + 2 * SLACK)
    cos, sin, edge = math.cos(pose[2]), math.sin(pose[2]), math.cos(field.half_angle)
    for entry in range(sight.count):
        sensor, distance = sight.sensors[entry], sight.distances[entry]
        ahead = (field.xs[sensor] - pose[0]) * cos + (field.ys[sensor] - pose[1]) * sin
        if ahead >= distance * edge - 3 * SLACK:
            before = walk.received[sensor]
            after = walk.received[sensor] = before + sign * min(
                1.0, share_at(field, sensor, distance)
            )
            change += _utility(walk, sensor, after) - _utility(walk, sensor, before)
            walk.value += field.weights[sensor] * (min(1.0, after) - min(1.0, before))
            walk.short += int(_is_short(field, after)) - int(_is_short(field, before))
    return change


@routine
def _is_short(field: Field, received: float) -> bool:
    return received < field.min_share - 5e-7


@routine
def _utility(walk: Walk, sensor: int, received: float) -> float:
    utility = walk.field.weights[sensor] * min(1.0, received)
    if _is_short(walk.field, received):
        utility -= walk.bonus * (1 - 0.5 * received / walk.field.min_share)
    return utility


@routine
def _relocate(
    walk: Walk, pose: Floats, gain: float, rng: np.random.Generator, jumps: bool
) -> float:
    """Climb from where the charger was or from somewhere new, and keep the end if it is accepted."""
    trial, least = walk.trial, gain + walk.temperature * math.log(1 - rng.random())
    sensor = _pick(walk.hopes, 1.0, 1 + int(rng.random() ** 2 * 12), rng) if jumps else -1
    x, y = _somewhere_new(walk, sensor, rng) if jumps else _nearby(walk, pose, rng)
    best = -1.0
    for _ in range(_TRIES):
        x = min(max(x, walk.field.region[0]), walk.field.region[2])
        y = min(max(y, walk.field.region[1]), walk.field.region[3])
        value = _gain_at(walk, x, y)
        if value > best:
            best, trial[0], trial[1], trial[2] = value, x, y, walk.sight.heading
        x, y = _nearby(walk, trial, rng)
    if jumps:
        _remember(walk, sensor, best)
    if best < least:
        return gain
    pose[0], pose[1], pose[2] = trial[0], trial[1], trial[2]
    return best


@routine
def _gain_at(walk: Walk, x: float, y: float) -> float:
    field, sight = walk.field, walk.sight
    gather(field, sight, x, y, field.radius + SLACK)
    for entry in range(sight.count):
        sensor, sight.gains[entry] = sight.sensors[entry], 0.0
        if walk.received[sensor] < 1:
            after = walk.received[sensor] + share_at(field, sensor, sight.distances[entry])
            sight.gains[entry] = _utility(walk, sensor, after) - _utility(
                walk, sensor, walk.received[sensor]
            )
            aim(field, sight, entry, x, y)
    return best_heading(sight)


@routine
def _pick(values: Floats, sign: float, draws: int, rng: np.random.Generator) -> int:
    """The highest of a few draws, or with a negative sign the lowest."""
    best = int(rng.random() * len(values))
    for _ in range(draws - 1):
        other = int(rng.random() * len(values))
        best = other if sign * values[other] > sign * values[best] else best
    return best


@routine
def _remember(walk: Walk, sensor: int, gain: float) -> None:
    """Climbs add up over the visits. Hopes fade, since the chargers nearby keep changing."""
    trial = walk.trial
    is_near = (
        math.hypot(trial[0] - walk.field.xs[sensor], trial[1] - walk.field.ys[sensor])
        <= walk.field.radius
    )
    walk.hopes[sensor] *= 0.9
    if is_near and gain > walk.hopes[sensor]:
        walk.hopes[sensor], walk.spots[sensor, 0], walk.spots[sensor, 1] = gain, trial[0], trial[1]


@routine
def _somewhere_new(walk: Walk, sensor: int, rng: np.random.Generator) -> tuple[float, float]:
    if len(walk.pool) and rng.random() < 0.5:
        pose = walk.pool[int(rng.random() * len(walk.pool))]
        return pose[0], pose[1]
    if rng.random() < 0.5:
        return walk.spots[sensor, 0], walk.spots[sensor, 1]
    away = walk.field.radius * max(0.0, 1.4 * rng.random() - 0.4)
    angle = 2 * math.pi * rng.random()
    return walk.field.xs[sensor] + away * math.cos(angle), walk.field.ys[sensor] + away * math.sin(
        angle
    )


@routine
def _nearby(walk: Walk, pose: Floats, rng: np.random.Generator) -> tuple[float, float]:
    """A step of any size, or a turn with the charger drawn up as close as its sector allows."""
    size = math.exp(-7 * rng.random() ** 2)
    if walk.field.half_angle < 1.5 and rng.random() < 0.5:
        return _drawn_up(walk, pose, size * (2 * rng.random() - 1))
    step, angle = 0.6 * size * walk.field.radius, 2 * math.pi * rng.random()
    return pose[0] + step * math.cos(angle), pose[1] + step * math.sin(angle)


@routine
def _drawn_up(walk: Walk, pose: Floats, turn: float) -> tuple[float, float]:
    """Where both edges of the turned sector touch the needy sensors that the pose covers."""
    field, sight, half = walk.field, walk.sight, walk.field.half_angle
    gather(field, sight, pose[0], pose[1], field.radius + SLACK)
    old_cos, old_sin, edge = math.cos(pose[2]), math.sin(pose[2]), math.cos(half)
    cos, sin, slope = math.cos(pose[2] + turn), math.sin(pose[2] + turn), math.tan(half)
    left = right = math.inf
    for entry in range(sight.count):
        sensor = sight.sensors[entry]
        dx, dy = field.xs[sensor] - pose[0], field.ys[sensor] - pose[1]
        is_covered = dx * old_cos + dy * old_sin >= sight.distances[entry] * edge - 3 * SLACK
        if is_covered and walk.received[sensor] < 1:
            ahead, aside = dx * cos + dy * sin, dy * cos - dx * sin
            left, right = min(left, ahead * slope - aside), min(right, ahead * slope + aside)
    if left == math.inf:
        return pose[0], pose[1]
    ahead, aside = (left + right) / (2 * slope), (right - left) / 2
    return pose[0] + ahead * cos - aside * sin, pose[1] + ahead * sin + aside * cos


@routine
def _keep_if_best(walk: Walk) -> None:
    """With many chargers, a copy after every gain would take most of the time."""
    walk.since_snapshot += 1
    is_better = walk.short < walk.best_short or (
        walk.short == walk.best_short and walk.value > walk.best_value * (1 + 1e-9)
    )
    if is_better and 100 * walk.since_snapshot > walk.placed:
        walk.best_value, walk.best_short, walk.best_placed = walk.value, walk.short, walk.placed
        walk.since_snapshot = 0
        for charger in range(walk.placed):
            for column in range(3):
                walk.best_poses[charger, column] = walk.poses[charger, column]
