"""Drives the annealing kernel through its cycles, and offers what it finds."""

import itertools
from functools import partial

import numpy as np

from wrsnopt.core.arrays import Floats
from wrsnopt.core.cooling import Schedule, SearchOptions
from wrsnopt.core.pacing import Pace, Task
from wrsnopt.core.run import Run
from wrsnopt.problems.directional_placement.algorithms.network import Network
from wrsnopt.problems.directional_placement.kernels.moves import Walk, anneal, switch

# Each cycle's stages: its share of the moves, and the temperatures at its start and end, as
# fractions of what a typical charger gives one sensor. The last stage only polishes.
STAGES = ((0.85, 0.12, 0.025), (0.15, 0.025, 1e-6))
# Cycles take turns at these rewards for meeting min_share, in the same unit.
_BONUSES = (1.5, 4.0, 1.0, 30.0)


class Annealer:
    def __init__(self, network: Network, run: Run) -> None:
        self._network, self._run, self._rng = network, run, run.rng.spawn(1)[0]
        chargers = network.instance.chargers
        short = len(network) if network.instance.min_share > 5e-7 else 0
        self.unit = float(network.share_at(slice(None), np.array(network.field.radius / 3)).mean())
        self.walk = Walk(
            field=network.field,
            sight=network.new_sight(),
            poses=np.zeros((chargers, 3)),
            received=np.zeros(len(network)),
            bonus=_BONUSES[-1] * self.unit * network.field.weights.max(),
            short=short,
            best_short=short,
            best_poses=np.zeros((chargers, 3)),
            gains=np.zeros(chargers),
            spots=network.points.copy(),
            hopes=np.zeros(len(network)),
            pool=np.zeros((0, 3)),
            trial=np.zeros(3),
        )
        self.pool = self.walk.pool
        """Poses to try. Another task may replace them at any time."""

    @property
    def best_poses(self) -> Floats:
        return self.walk.best_poses[: self.walk.best_placed].copy()

    def schedule(self, options: SearchOptions) -> Schedule:
        chargers = len(self.walk.poses)
        patience = 5_000 * chargers * min(chargers, 100) + 100_000
        return Schedule(self._run, options, first=50 * chargers, patience=patience)

    def searching(self, options: SearchOptions) -> Task:
        walk, schedule = self.walk, self.schedule(options)
        self._place(self._network.poses(self._run.plan) if self._run.plan else np.zeros((0, 3)))
        for moves, bonus in zip(schedule.cycles(), itertools.cycle(_BONUSES)):
            before = walk.best_value, walk.best_short
            walk.bonus = bonus * self.unit * self._network.field.weights.max()
            for share, hot, cold in STAGES:
                yield from self._stage(schedule.pace, max(1, round(share * moves)), hot, cold)
            if walk.best_value > before[0] * (1 + 1e-5) or walk.best_short < before[1]:
                schedule.note_improvement()

    def polishing(self, poses: Floats) -> Task:
        """Refine the positions and headings of a plan, and offer it."""
        self._place(poses)
        return self._stage(Pace(), min(1500 * len(self.walk.poses), 100_000), 0.003, 1e-6)

    def _place(self, poses: Floats) -> None:
        walk = self.walk
        for pose in poses:
            walk.poses[walk.placed] = pose
            switch(walk, pose, 1.0)
            walk.placed += 1
        walk.best_poses[:], walk.best_placed = walk.poses, walk.placed
        walk.best_value, walk.best_short = walk.value, walk.short

    def _stage(self, pace: Pace, moves: int, hot: float, cold: float) -> Task:
        walk, network, offered = self.walk, self._network, -1.0
        walk.temperature, walk.cooling = hot * self.unit, (cold / hot) ** (1 / moves)
        for _ in pace.slices(partial(anneal, walk, self._rng), moves):
            if walk.best_value > offered and not walk.best_short:
                offered = walk.best_value
                self._run.offer_soon(offered / len(network), partial(network.plan, self.best_poses))
            yield None
            walk.pool = self.pool
