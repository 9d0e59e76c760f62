"""Simulated annealing on the true power model. A move lifts one charger and sets it down again."""

import math

import numpy as np

from wrsnopt.core.arrays import Floats
from wrsnopt.jit.kernels import kernel, routine
from wrsnopt.jit.structs import Struct
from wrsnopt.problems.directional_placement.kernels.mounts import nearest_on_a_wall, nearest_site
from wrsnopt.problems.directional_placement.kernels.sight import (
    SLACK,
    DirectionalData,
    VisibleSensors,
    aim,
    allow_for_slip,
    best_heading,
    gather,
    is_in_sure_beam,
    past_walls,
    share_at,
)

_TRIES = 4
_JUMP_RATE = 0.3
_FIRST_TRIES = 8
_WALL_RATE = 0.2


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
    guarded: DirectionalData
    """The same sensors under other rules. If `guarded_shares` is not empty, no move may lower their value."""
    guarded_shares: Floats
    before: Floats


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
        pose, before = annealing.poses[charger], annealing.before
        before[0], before[1], before[2] = pose[0], pose[1], pose[2]
        for _ in range(max(1, jumps)):
            gain = _relocate(annealing, pose, gain, rng, jumps > 0)
        if len(annealing.guarded_shares) and _move_guarded(annealing, before, pose) < -1e-14:
            _move_guarded(annealing, pose, before)
            pose[0], pose[1], pose[2] = before[0], before[1], before[2]
        annealing.gains[charger] = switch(annealing, annealing.poses[charger], 1.0)
        _keep_if_best(annealing)
    return moves


@kernel
def switch(annealing: PoseAnnealing, pose: Floats, sign: float) -> float:
    """Switch a charger on or off, and return the change in utility."""
    data, sight, change = annealing.data, annealing.sight, 0.0
    _find_shares(data, sight, pose)
    for entry in range(sight.count):
        if sight.gains[entry] > 0:
            sensor = sight.sensors[entry]
            before = annealing.received[sensor]
            after = annealing.received[sensor] = before + sign * sight.gains[entry]
            change += _utility(annealing, sensor, after) - _utility(annealing, sensor, before)
            annealing.value += data.weights[sensor] * (min(1.0, after) - min(1.0, before))
            annealing.short += int(_is_short(data, sensor, after)) - int(
                _is_short(data, sensor, before)
            )
    return change


@routine
def _find_shares(data: DirectionalData, sight: VisibleSensors, pose: Floats) -> None:
    """Set the sight's gains to the shares that the pose gives."""
    gather(data, sight, pose[0], pose[1], data.radius + 2 * SLACK)
    cos, sin, edge = math.cos(pose[2]), math.sin(pose[2]), math.cos(data.half_angle)
    slips, has_walls = data.slip > 0, len(data.near_walls) > 0
    for entry in range(sight.count):
        sensor, distance, sight.gains[entry] = sight.sensors[entry], sight.distances[entry], 0.0
        ahead = (data.xs[sensor] - pose[0]) * cos + (data.ys[sensor] - pose[1]) * sin + 3 * SLACK
        if ahead >= distance * edge and (not slips or is_in_sure_beam(data, distance, ahead)):
            left = past_walls(data, sensor, pose[0], pose[1]) if has_walls else 1.0
            sight.gains[entry] = min(1.0, left * share_at(data, sensor, distance))


@routine
def _move_guarded(annealing: PoseAnnealing, old: Floats, new: Floats) -> float:
    """Move a charger under the guarded rules. Returns the gain, or minus 1 if min_share is broken."""
    data, sight, shares = annealing.guarded, annealing.sight, annealing.guarded_shares
    change, is_broken = 0.0, False
    for sign in (1.0, -1.0):
        _find_shares(data, sight, new if sign > 0 else old)
        for entry in range(sight.count):
            sensor = sight.sensors[entry]
            change -= data.weights[sensor] * min(1.0, shares[sensor])
            shares[sensor] += sign * sight.gains[entry]
            change += data.weights[sensor] * min(1.0, shares[sensor])
            is_broken |= sign < 0 and _is_short(data, sensor, shares[sensor])
    return -1.0 if is_broken else change


@routine
def _is_short(data: DirectionalData, sensor: int, received: float) -> bool:
    return received < data.least[sensor]


@routine
def _utility(annealing: PoseAnnealing, sensor: int, received: float) -> float:
    utility = annealing.data.weights[sensor] * min(1.0, received)
    if _is_short(annealing.data, sensor, received):
        utility -= annealing.bonus * (1 - 0.5 * received / annealing.data.least[sensor])
    return utility


@routine
def _relocate(
    annealing: PoseAnnealing, pose: Floats, gain: float, rng: np.random.Generator, jumps: bool
) -> float:
    """Climb from where the charger was or from somewhere new, and keep the end if it is accepted."""
    trial, least = annealing.trial, gain + annealing.temperature * math.log(1 - rng.random())
    sensor = _pick(annealing.hopes, 1.0, 1 + int(rng.random() ** 2 * 12), rng) if jumps else -1
    x, y = _somewhere_new(annealing, sensor, rng) if jumps else _nearby(annealing, pose, rng)
    best, region = -1.0, annealing.data.region
    is_special = len(annealing.data.sites) + len(annealing.data.near_walls) > 0
    for _ in range(_TRIES):
        if is_special:
            x, y = _on_a_site_or_wall(annealing, x, y, rng)
        x, y = min(max(x, region[0]), region[2]), min(max(y, region[1]), region[3])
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
def _on_a_site_or_wall(
    annealing: PoseAnnealing, x: float, y: float, rng: np.random.Generator
) -> tuple[float, float]:
    """The nearest site. Without sites, now and then a place on a wall."""
    data, sight = annealing.data, annealing.sight
    if len(data.sites):
        return nearest_site(data, x, y)
    if rng.random() < _WALL_RATE:
        gather(data, sight, x, y, data.radius)
        if sight.count:
            x, y = nearest_on_a_wall(data, sight.sensors[int(rng.random() * sight.count)], x, y)
    return x, y


@routine
def _gain_at(annealing: PoseAnnealing, x: float, y: float) -> float:
    data, sight, has_walls = annealing.data, annealing.sight, len(annealing.data.near_walls) > 0
    gather(data, sight, x, y, data.radius + SLACK)
    for entry in range(sight.count):
        sensor, sight.gains[entry] = sight.sensors[entry], 0.0
        before = annealing.received[sensor]
        if before < 1:
            left = past_walls(data, sensor, x, y) if has_walls else 1.0
            after = before + left * share_at(data, sensor, sight.distances[entry])
            sight.gains[entry] = _utility(annealing, sensor, after) - _utility(
                annealing, sensor, before
            )
            aim(data, sight, entry, x, y)
    allow_for_slip(data, sight)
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
    nearest = 1.001 * annealing.data.standoff
    away = nearest + (annealing.data.radius - nearest) * max(0.0, 1.4 * rng.random() - 0.4)
    angle = 2 * math.pi * rng.random()
    return annealing.data.xs[sensor] + away * math.cos(angle), annealing.data.ys[
        sensor
    ] + away * math.sin(angle)


@routine
def _nearby(
    annealing: PoseAnnealing, pose: Floats, rng: np.random.Generator
) -> tuple[float, float]:
    """A step of any size, or a turn with the charger drawn up as close as its sector allows."""
    size = math.exp((-2 if len(annealing.data.sites) else -7) * rng.random() ** 2)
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
    # With a position error, the sure beam is the same sector with its tip further ahead.
    ahead, aside = (left + right) / (2 * slope) - data.standoff * (1 + 1e-6), (right - left) / 2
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
