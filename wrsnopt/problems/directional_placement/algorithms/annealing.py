"""Drives the annealing kernel through its cycles, and offers what it finds."""

import itertools
import math
from functools import partial

import numpy as np

from wrsnopt.core.arrays import Floats
from wrsnopt.problems.directional_placement.algorithms.network import DirectionalNetwork
from wrsnopt.problems.directional_placement.instance import DirectionalPlan
from wrsnopt.problems.directional_placement.kernels.moves import PoseAnnealing, anneal, switch
from wrsnopt.runtime.cooling import CoolingSchedule, SearchOptions, cooling, offering
from wrsnopt.runtime.pacing import Pace, Task
from wrsnopt.runtime.run import Run

# Each cycle's stages: its share of the moves, and the temperatures at its start and end, as
# fractions of what a typical charger gives one sensor. The last stage only polishes.
_STAGES = ((0.85, 0.12, 0.025), (0.15, 0.025, 1e-6))
# Cycles take turns at these rewards for meeting min_share, in the same unit.
_BONUSES = (1.5, 4.0, 1.0, 30.0)


class PoseAnnealer:
    def __init__(self, network: DirectionalNetwork, run: Run[DirectionalPlan]) -> None:
        self._network, self._run, self._rng = network, run, run.rng.spawn(1)[0]
        chargers = network.instance.chargers
        short = int((network.data.least > 0).sum())
        typical = network.share_at(slice(None), np.array(network.data.radius / 3))
        self._unit = float((typical * network.unmet).mean())
        self._heaviest = max(1.0, network.data.weights.max())
        self.annealing = PoseAnnealing(
            data=network.data,
            sight=network.new_sight(),
            poses=np.zeros((chargers, 3)),
            received=np.zeros(len(network)),
            bonus=_BONUSES[-1] * self._unit * self._heaviest,
            short=short,
            best_short=short,
            best_poses=np.zeros((chargers, 3)),
            gains=np.zeros(chargers),
            spots=network.points.copy(),
            hopes=np.zeros(len(network)),
            pool=np.zeros((0, 3)),
            trial=np.zeros(3),
            guarded=network.data,
            guarded_shares=np.zeros(0),
            before=np.zeros(3),
        )
        self.pool = self.annealing.pool
        """Poses to try. Another task may replace them at any time."""

    @property
    def best_poses(self) -> Floats:
        return self.annealing.best_poses[: self.annealing.best_placed].copy()

    def searching(self, options: SearchOptions, start: Floats) -> Task:
        annealing, chargers = self.annealing, len(self.annealing.poses)
        patience = 5_000 * chargers * min(chargers, 100) + 100_000
        schedule = CoolingSchedule(self._run, options, first=50 * chargers, patience=patience)
        self._place(start)
        for moves, bonus in zip(schedule.cycles(), itertools.cycle(_BONUSES)):
            before = annealing.best_value, annealing.best_short
            annealing.bonus = bonus * self._unit * self._heaviest
            for share, hot, cold in _STAGES:
                yield from self._stage(schedule.pace, max(1, round(share * moves)), hot, cold)
            if annealing.best_value > before[0] * (1 + 1e-5) or annealing.best_short < before[1]:
                schedule.note_improvement()

    def polishing(self, poses: Floats) -> Task:
        """Refine the positions and headings of a plan, and offer it."""
        self._place(poses)
        return self._stage(Pace(), min(1500 * len(self.annealing.poses), 100_000), 0.003, 1e-6)

    def loosening(self, exact: DirectionalNetwork, poses: Floats, moves: int) -> Task:
        """Raise the value here, by moves that lose nothing in the `exact` network. Offers no plan."""
        annealing = self.annealing
        self._place(poses)
        annealing.guarded, annealing.guarded_shares = exact.data, exact.shares(poses).sum(axis=1)
        advance = partial(anneal, annealing, self._rng)
        for _ in cooling(annealing, advance, Pace(), moves, 0.03 * self._unit, 1e-3):
            if annealing.best_value >= annealing.data.weights.sum() * (1 - 1e-9):
                return
            yield None

    def _place(self, poses: Floats) -> None:
        annealing = self.annealing
        for pose in poses:
            annealing.poses[annealing.placed] = pose
            switch(annealing, pose, 1.0)
            annealing.placed += 1
        annealing.best_poses[:], annealing.best_placed = annealing.poses, annealing.placed
        annealing.best_value, annealing.best_short = annealing.value, annealing.short

    def _stage(self, pace: Pace, moves: int, hot: float, cold: float) -> Task:
        annealing, network = self.annealing, self._network

        def cost() -> float:
            return math.inf if annealing.best_short else -annealing.best_value

        def offer() -> None:
            value = network.given + annealing.best_value / len(network)
            self._run.offer_soon(value, partial(network.plan, self.best_poses))

        advance = partial(anneal, annealing, self._rng)
        slices = cooling(annealing, advance, pace, moves, hot * self._unit, cold / hot)
        for _ in offering(slices, cost, offer):
            yield None
            annealing.pool = self.pool
