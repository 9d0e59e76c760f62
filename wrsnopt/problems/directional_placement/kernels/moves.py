"""Simulated annealing on the true power model. A move lifts one charger and sets it down again."""

import math

import numpy as np

from wrsnopt.core.arrays import Floats
from wrsnopt.jit.kernels import kernel, routine
from wrsnopt.jit.structs import Struct
from wrsnopt.problems.directional_placement.kernels.sight import (
    SLACK,
    DirectionalData,
    VisibleSensors,
    aim,
    best_heading,
    gather,
    share_at,
)

_TRIES = 4
_JUMP_RATE = 0.3
_FIRST_TRIES = 8


class PoseAnnealing(Struct):
    data: DirectionalData
    sight: VisibleSensors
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
def anneal(annealing: PoseAnnealing, rng: np.random.Generator, moves: int) -> int:
    for _ in range(moves):
        annealing.temperature *= annealing.cooling
        if annealing.placed < len(annealing.poses):
            charger, gain, jumps = annealing.placed, -1.0, _FIRST_TRIES
            annealing.placed += 1
        else:
            jumps = int(rng.random() < _JUMP_RATE)
            charger = _pick(annealing.gains, -1.0, 1 + jumps * int(rng.random() * 4), rng)
            gain = -switch(annealing, annealing.poses[charger], -1.0)
        for _ in range(max(1, jumps)):
            gain = _relocate(annealing, annealing.poses[charger], gain, rng, jumps > 0)
        annealing.gains[charger] = switch(annealing, annealing.poses[charger], 1.0)
        _keep_if_best(annealing)
    return moves


@kernel
def switch(annealing: PoseAnnealing, pose: Floats, sign: float) -> float:
    """Switch a charger on or off, and return the change in utility."""
    data, sight, change = annealing.data, annealing.sight, 0.0
    gather(data, sight, pose[0], pose[1], data.radius + 2 * SLACK)
    cos, sin, edge = math.cos(pose[2]), math.sin(pose[2]), math.cos(data.half_angle)
    for entry in range(sight.count):
        sensor, distance = sight.sensors[entry], sight.distances[entry]
        ahead = (data.xs[sensor] - pose[0]) * cos + (data.ys[sensor] - pose[1]) * sin
        if ahead >= distance * edge - 3 * SLACK:
            before = annealing.received[sensor]
            after = annealing.received[sensor] = before + sign * min(
                1.0, share_at(data, sensor, distance)
            )
            change += _utility(annealing, sensor, after) - _utility(annealing, sensor, before)
            annealing.value += data.weights[sensor] * (min(1.0, after) - min(1.0, before))
            annealing.short += int(_is_short(data, after)) - int(_is_short(data, before))
    return change


@routine
def _is_short(data: DirectionalData, received: float) -> bool:
    return received < data.min_share - 5e-7


@routine
def _utility(annealing: PoseAnnealing, sensor: int, received: float) -> float:
    utility = annealing.data.weights[sensor] * min(1.0, received)
    if _is_short(annealing.data, received):
        utility -= annealing.bonus * (1 - 0.5 * received / annealing.data.min_share)
    return utility


@routine
def _relocate(
    annealing: PoseAnnealing, pose: Floats, gain: float, rng: np.random.Generator, jumps: bool
) -> float:
    """Climb from where the charger was or from somewhere new, and keep the end if it is accepted."""
    trial, least = annealing.trial, gain + annealing.temperature * math.log(1 - rng.random())
    sensor = _pick(annealing.hopes, 1.0, 1 + int(rng.random() ** 2 * 12), rng) if jumps else -1
    x, y = _somewhere_new(annealing, sensor, rng) if jumps else _nearby(annealing, pose, rng)
    best = -1.0
    for _ in range(_TRIES):
        x = min(max(x, annealing.data.region[0]), annealing.data.region[2])
        y = min(max(y, annealing.data.region[1]), annealing.data.region[3])
        value = _gain_at(annealing, x, y)
        if value > best:
            best, trial[0], trial[1], trial[2] = value, x, y, annealing.sight.heading
        x, y = _nearby(annealing, trial, rng)
    if jumps:
        _remember(annealing, sensor, best)
    if best < least:
        return gain
    pose[0], pose[1], pose[2] = trial[0], trial[1], trial[2]
    return best


@routine
def _gain_at(annealing: PoseAnnealing, x: float, y: float) -> float:
    data, sight = annealing.data, annealing.sight
    gather(data, sight, x, y, data.radius + SLACK)
    for entry in range(sight.count):
        sensor, sight.gains[entry] = sight.sensors[entry], 0.0
        if annealing.received[sensor] < 1:
            after = annealing.received[sensor] + share_at(data, sensor, sight.distances[entry])
            sight.gains[entry] = _utility(annealing, sensor, after) - _utility(
                annealing, sensor, annealing.received[sensor]
            )
            aim(data, sight, entry, x, y)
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
def _remember(annealing: PoseAnnealing, sensor: int, gain: float) -> None:
    """Climbs add up over the visits. Hopes fade, since the chargers nearby keep changing."""
    trial = annealing.trial
    is_near = (
        math.hypot(trial[0] - annealing.data.xs[sensor], trial[1] - annealing.data.ys[sensor])
        <= annealing.data.radius
    )
    annealing.hopes[sensor] *= 0.9
    if is_near and gain > annealing.hopes[sensor]:
        annealing.hopes[sensor], annealing.spots[sensor, 0], annealing.spots[sensor, 1] = (
            gain,
            trial[0],
            trial[1],
        )


@routine
def _somewhere_new(
    annealing: PoseAnnealing, sensor: int, rng: np.random.Generator
) -> tuple[float, float]:
    if len(annealing.pool) and rng.random() < 0.5:
        pose = annealing.pool[int(rng.random() * len(annealing.pool))]
        return pose[0], pose[1]
    if rng.random() < 0.5:
        return annealing.spots[sensor, 0], annealing.spots[sensor, 1]
    away = annealing.data.radius * max(0.0, 1.4 * rng.random() - 0.4)
    angle = 2 * math.pi * rng.random()
    return annealing.data.xs[sensor] + away * math.cos(angle), annealing.data.ys[
        sensor
    ] + away * math.sin(angle)


@routine
def _nearby(
    annealing: PoseAnnealing, pose: Floats, rng: np.random.Generator
) -> tuple[float, float]:
    """A step of any size, or a turn with the charger drawn up as close as its sector allows."""
    size = math.exp(-7 * rng.random() ** 2)
    if annealing.data.half_angle < 1.5 and rng.random() < 0.5:
        return _drawn_up(annealing, pose, size * (2 * rng.random() - 1))
    step, angle = 0.6 * size * annealing.data.radius, 2 * math.pi * rng.random()
    return pose[0] + step * math.cos(angle), pose[1] + step * math.sin(angle)


@routine
def _drawn_up(annealing: PoseAnnealing, pose: Floats, turn: float) -> tuple[float, float]:
    """Where both edges of the turned sector touch the needy sensors that the pose covers."""
    data, sight, half = annealing.data, annealing.sight, annealing.data.half_angle
    gather(data, sight, pose[0], pose[1], data.radius + SLACK)
    old_cos, old_sin, edge = math.cos(pose[2]), math.sin(pose[2]), math.cos(half)
    cos, sin, slope = math.cos(pose[2] + turn), math.sin(pose[2] + turn), math.tan(half)
    left = right = math.inf
    for entry in range(sight.count):
        sensor = sight.sensors[entry]
        dx, dy = data.xs[sensor] - pose[0], data.ys[sensor] - pose[1]
        is_covered = dx * old_cos + dy * old_sin >= sight.distances[entry] * edge - 3 * SLACK
        if is_covered and annealing.received[sensor] < 1:
            ahead, aside = dx * cos + dy * sin, dy * cos - dx * sin
            left, right = min(left, ahead * slope - aside), min(right, ahead * slope + aside)
    if left == math.inf:
        return pose[0], pose[1]
    ahead, aside = (left + right) / (2 * slope), (right - left) / 2
    return pose[0] + ahead * cos - aside * sin, pose[1] + ahead * sin + aside * cos


@routine
def _keep_if_best(annealing: PoseAnnealing) -> None:
    """With many chargers, a copy after every gain would take most of the time."""
    annealing.since_snapshot += 1
    is_better = annealing.short < annealing.best_short or (
        annealing.short == annealing.best_short
        and annealing.value > annealing.best_value * (1 + 1e-9)
    )
    if is_better and 100 * annealing.since_snapshot > annealing.placed:
        annealing.best_value, annealing.best_short, annealing.best_placed = (
            annealing.value,
            annealing.short,
            annealing.placed,
        )
        annealing.since_snapshot = 0
        for charger in range(annealing.placed):
            for column in range(3):
                annealing.best_poses[charger, column] = annealing.poses[charger, column]
