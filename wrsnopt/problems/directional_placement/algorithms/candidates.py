"""The paper's candidates: a pose for each rounded power vector that no other dominates."""

import math
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import Field
from scipy import sparse

from wrsnopt.core import method
from wrsnopt.core.arrays import Floats, Ints
from wrsnopt.core.errors import InputError
from wrsnopt.core.record import Positive
from wrsnopt.problems.directional_placement.algorithms.network import DirectionalNetwork
from wrsnopt.problems.directional_placement.kernels.critical import CriticalSweep, sweep_pairs
from wrsnopt.problems.directional_placement.kernels.pool import CandidatePool, mark_dominated
from wrsnopt.problems.directional_placement.kernels.sight import SLACK
from wrsnopt.runtime.pacing import Pace, Task

MOST_WORK_PER_SENSOR = 2e6
"""Neighbours³ · rings, about. The paper's setting has 5e4."""
MOST_WORK = 2e10
MOST_ENTRIES = 40_000_000
_QUICK_WORK = 1e8


class RingOptions(method.Options):
    epsilon: Annotated[Positive, Field(ge=1e-4, le=1e6)] = 0.1
    """Power falls by a factor of 1 + epsilon from one ring to the next."""


class Candidates:
    """Empty until `enumerating` has run."""

    def __init__(
        self, network: DirectionalNetwork, epsilon: float, prefers_power: bool = True
    ) -> None:
        self._prefers_power = prefers_power
        self.network, self.epsilon, data = network, epsilon, network.data
        growth = math.log1p(epsilon) / 2
        rings = math.ceil(math.log1p(data.radius / data.beta) / growth - 1e-9)
        self.radii = np.append(data.beta * np.expm1(growth * np.arange(1, rings)), data.radius)
        ample = np.sqrt(data.strengths) - data.beta
        self._first_ring = np.maximum(0, np.searchsorted(self.radii, ample, side="right") - 1)
        self.poses = np.zeros((0, 3))
        self._rings: Any = None

    def __len__(self) -> int:
        return len(self.poses)

    def __deepcopy__(self, _: object) -> "Candidates":
        """They never change, so the clones of a model share them."""
        return self

    @cached_property
    def _size(self) -> tuple[float, float, float]:
        """The work for each sensor, and the mean neighbours and rings; from a sample."""
        network, step = self.network, 1 + len(self.network) // 500
        reach = 2 * network.data.radius
        near = 1.0 * network.tree.query_ball_point(
            network.points[::step], reach, return_length=True
        )
        rings = float((len(self.radii) - self._first_ring).mean())
        work = near**3 * rings * (network.instance.angle < 360) + (near * rings) ** 2
        return work.mean(), near.mean(), rings

    @property
    def is_quick(self) -> bool:
        return self._size[0] * len(self.network) <= _QUICK_WORK

    @property
    def refusal(self) -> str | None:
        """Why the enumeration is hopeless, if it is."""
        (work, neighbours, rings), sensors = self._size, len(self.network)
        if work * sensors <= max(5 * _QUICK_WORK, min(MOST_WORK, MOST_WORK_PER_SENSOR * sensors)):
            return None
        return (
            f"there are too many candidates to list: {sensors:,} sensors have about "
            f"{neighbours:,.0f} neighbours and {rings:,.0f} rings each. Use the method auto or "
            "search, which need no list, or a larger epsilon."
        )

    def enumerating(self) -> Task:
        if self.refusal:
            raise InputError(self.refusal)
        sweep = self._sweep()
        pool = sweep.pool

        def advance(first: int, count: int) -> int:
            if sweep.is_full:
                _grow(pool)
            return sweep_pairs(sweep, first, count)

        yield from Pace().ranges(advance, len(sweep.pairs))
        is_dominated = np.zeros(pool.count, dtype=bool)
        yield from Pace().ranges(lambda k, n: mark_dominated(pool, is_dominated, k, n), pool.count)
        starts, kept = pool.first_entry[: pool.count + 1], np.flatnonzero(~is_dominated)
        sensors, rings = pool.entries[: starts[-1], :2].T
        shape = len(self.network), pool.count
        self._rings = sparse.csc_array((rings + 1, sensors, starts), shape=shape)[:, kept]
        self.poses = pool.poses[kept, :3]

    def shares(self, rounded_up: bool = False) -> Any:
        """[sensor, candidate]: the share at the ring's outer edge, or at its inner one."""
        edges = np.append(0.0, self.radii)[self._rings.data - rounded_up]
        shares = self._rings.astype(float)
        shares.data = self.network.share_at(shares.indices, edges)
        return shares

    def dominating(self, poses: Floats) -> Ints:
        """For each pose that covers a sensor, a candidate that is at least as good when rounded."""
        sensors, owners, distances = self.network.covered(poses)
        rings = np.minimum(np.searchsorted(self.radii, distances - SLACK), len(self.radii) - 1)
        rings, by_sensor = 1 + np.maximum(rings, self._first_ring[sensors]), self._rings.tocsr()
        chosen = []
        for pose in np.unique(owners):
            theirs = by_sensor[sensors[owners == pose]].tocoo()
            as_good = theirs.col[theirs.data <= rings[owners == pose][theirs.row]]
            chosen.append(np.bincount(as_good, minlength=1).argmax())
        return np.array(chosen, dtype=np.int64)

    def _sweep(self) -> CriticalSweep:
        network, size = self.network, len(self.network)
        close = network.tree.query_pairs(2 * network.data.radius + SLACK, output_type="ndarray")
        pairs = np.vstack([np.tile(np.arange(size), (2, 1)).T, close])
        both_ways = np.vstack([pairs, close[:, ::-1]])
        both_ways = both_ways[np.lexsort(both_ways.T[::-1])]
        return CriticalSweep(
            data=network.data,
            sight=network.new_sight(),
            pool=_new_pool(size).replace(prefers_power=self._prefers_power),
            radii=self.radii,
            first_ring=self._first_ring,
            pairs=pairs[np.lexsort(pairs.T[::-1])],
            first_neighbour=np.searchsorted(both_ways[:, 0], np.arange(size + 1)),
            neighbours=both_ways[:, 1].copy(),
            needed=np.zeros(3, dtype=np.int64),
        )


def _new_pool(sensors: int) -> CandidatePool:
    room = 1000 + 20 * sensors
    return CandidatePool(
        first_entry=np.zeros(room, dtype=np.int64),
        poses=np.zeros((room, 4)),
        signatures=np.zeros(room, dtype=np.int64),
        entries=np.zeros((4 * room, 4), dtype=np.int32),
        newest=np.full(sensors, -1),
        uses=np.zeros(sensors, dtype=np.int64),
    )


def _grow(pool: CandidatePool) -> None:
    if pool.first_entry[pool.count] > MOST_ENTRIES:
        raise InputError(
            f"there are over {pool.count:,} candidates; use the method auto or search, or a "
            "larger epsilon"
        )
    are_vectors_full = pool.count + 2 > len(pool.first_entry)
    for name in ("first_entry", "poses", "signatures") if are_vectors_full else ("entries",):
        old = getattr(pool, name)
        setattr(pool, name, np.concatenate([old, np.zeros_like(old[: len(old) // 2])]))
