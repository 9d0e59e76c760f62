"""Building blocks for a user's own heuristic: the candidate poses, and the value of any poses."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wrsnopt.core.arrays import Floats
from wrsnopt.core.errors import InputError
from wrsnopt.core.trial import Trial, require_instance
from wrsnopt.problems.directional_placement.algorithms.candidates import RingOptions
from wrsnopt.problems.directional_placement.algorithms.listing import new_candidates
from wrsnopt.problems.directional_placement.algorithms.network import DirectionalNetwork
from wrsnopt.problems.directional_placement.instance import DirectionalPlacement, DirectionalPlan
from wrsnopt.problems.directional_placement.kernels.scoring import score


class CandidatePoses(NamedTuple):
    poses: Floats
    """A row of x, y and heading in degrees for each candidate."""
    shares: Any
    """[sensor, candidate], as a scipy sparse array: the share of the demand that it truly adds."""
    rounded_shares: Any
    """The same with power rounded down to the rings, as `cdg` and `milp` see it."""


@dataclass(repr=False, eq=False)
class DirectionalTrial(Trial[float, DirectionalPlan]):
    """The value is the mean share. The infeasibility is the sum of what sensors lack of min_share."""

    value: float
    infeasibility: float
    poses: Floats
    _shares: Floats
    _network: DirectionalNetwork

    @property
    def shares(self) -> Floats:
        """The share of its demand that each sensor gets."""
        unmet = self._network.unmet
        return (1 - unmet + unmet * self._shares)[self._network.ranks]

    @property
    def plan(self) -> DirectionalPlan:
        points = self.poses[:, :2] - self._network.origin
        return self._network.plan(np.column_stack([points, np.radians(self.poses[:, 2])]))


class DirectionalEvaluator:
    """Scores chargers by the true power model. Sensors are numbered from 0."""

    def __init__(self, instance: DirectionalPlacement) -> None:
        require_instance(instance, DirectionalPlacement)
        self.instance, self._network = instance, DirectionalNetwork(instance)
        self._sight = self._network.new_sight()

    def candidates(self, epsilon: float = 0.1) -> CandidatePoses:
        """The list that `cdg` and `milp` choose from."""
        network = self._network
        listed = new_candidates(network, RingOptions.parse({"epsilon": epsilon}).epsilon)
        for _ in listed.enumerating():
            pass
        poses = [(c.x, c.y, c.heading) for c in network.plan(listed.poses).chargers]
        both = network.shares(listed.poses), listed.shares()
        for shares in both:
            shares.data *= network.unmet[shares.indices]
        return CandidatePoses(np.reshape(poses, (-1, 3)), *(each[network.ranks] for each in both))

    def evaluate(self, poses: ArrayLike) -> DirectionalTrial:
        """Rows of x, y and heading in degrees. A charger is moved into the region, or to the nearest site."""
        network, rows = self._network, self._rows(poses)
        shares = np.zeros(len(network))
        value, lacking = score(
            network.data, self._sight, network.origin, network.unmet, rows, shares
        )
        if math.isnan(value):
            raise InputError("a pose holds a number that is not finite")
        return DirectionalTrial(network.given + value, lacking, rows, shares, network)

    def _rows(self, poses: ArrayLike) -> Floats:
        try:
            rows = np.array(poses, dtype=float, order="C")
        except (TypeError, ValueError):
            rows = np.zeros(1)
        if rows.size and rows.shape[1:] != (3,):
            raise InputError("give the poses as rows of three numbers: x, y and heading")
        if len(rows) > self.instance.chargers:
            raise InputError(
                f"there are {len(rows)} poses, and only {self.instance.chargers} chargers"
            )
        return rows.reshape(-1, 3)
