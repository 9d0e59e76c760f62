"""An instance as arrays, measured from the middle of its sensors. Headings are in radians."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from wrsnopt.core.arrays import Floats, Ints, positions
from wrsnopt.core.text import counted, named
from wrsnopt.core.verdict import TOLERANCE
from wrsnopt.problems.directional_placement.instance import (
    Charger,
    DirectionalPlacement,
    DirectionalPlan,
)
from wrsnopt.problems.directional_placement.kernels.sight import (
    SLACK,
    DirectionalData,
    VisibleSensors,
)
from wrsnopt.runtime.budget import Stopped
from wrsnopt.runtime.run import Run


class DirectionalNetwork:
    def __init__(self, instance: DirectionalPlacement) -> None:
        self.instance, points = instance, positions(instance.sensors)
        self.origin = np.round((points.min(axis=0) + points.max(axis=0)) / 2)
        points -= self.origin
        bands = np.floor(points[:, 1] / instance.radius)
        self.order = np.lexsort((points[:, 0], bands))
        """For each of the network's sensors, its place in the instance."""
        self.points = points[self.order]
        demands, weights = np.array([(s.demand, s.weight) for s in instance.sensors])[self.order].T
        numbers, firsts = np.unique(bands[self.order], return_index=True)
        self.data = DirectionalData(
            xs=self.points[:, 0].copy(),
            ys=self.points[:, 1].copy(),
            strengths=instance.alpha / demands,
            weights=weights / weights.mean(),
            bands=numbers,
            first_in_band=np.append(firsts, len(points)),
            region=np.array([value for _, value in instance.region]) - np.tile(self.origin, 2),
            radius=instance.radius,
            half_angle=math.radians(instance.angle) / 2,
            beta=instance.beta,
            min_share=instance.min_share,
        )

    def __len__(self) -> int:
        return len(self.points)

    @cached_property
    def ranks(self) -> Ints:
        """For each of the instance's sensors, its place in the network."""
        return np.argsort(self.order)

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.points)

    def new_sight(self) -> VisibleSensors:
        size = len(self)
        return VisibleSensors(
            sensors=np.zeros(size, dtype=np.int64),
            distances=np.zeros(size),
            bearings=np.zeros(size),
            spreads=np.zeros(size),
            gains=np.zeros(size),
            angles=np.zeros(2 * size),
            changes=np.zeros(2 * size, dtype=np.int64),
        )

    def share_at(self, sensors: Any, distances: Floats) -> Floats:
        return np.minimum(1.0, self.data.strengths[sensors] / (distances + self.data.beta) ** 2)

    def covered(self, poses: Floats) -> tuple[Ints, Ints, Floats]:
        """Each sensor that a pose covers: the sensor, the pose and their distance."""
        reach = self.data.radius + 2 * SLACK
        near = self.tree.sparse_distance_matrix(KDTree(poses[:, :2]), reach, output_type="ndarray")
        sensors, owners, distances = near["i"], near["j"], near["v"]
        (dx, dy), headings = (self.points[sensors] - poses[owners, :2]).T, poses[owners, 2]
        ahead = dx * np.cos(headings) + dy * np.sin(headings)
        keep = ahead >= distances * math.cos(self.data.half_angle) - 3 * SLACK
        return sensors[keep], owners[keep], distances[keep]

    def shares(self, poses: Floats) -> Any:
        """[sensor, pose]: the true shares, as a sparse array."""
        sensors, owners, distances = self.covered(poses)
        entries = self.share_at(sensors, distances), (sensors, owners)
        return sparse.csc_array(entries, shape=(len(self), len(poses)))

    def mean_share(self, received: Floats) -> float:
        return float((self.data.weights * np.minimum(1.0, received)).mean())

    @cached_property
    def most_received(self) -> Floats:
        """What each sensor would get from all the chargers, as near to it as the region allows."""
        region = self.data.region
        away = np.hypot(*(self.points - np.clip(self.points, region[:2], region[2:])).T)
        away = np.maximum(0, away - 2 * TOLERANCE)
        is_in_range = away <= self.data.radius + TOLERANCE
        return np.where(is_in_range, self.instance.chargers * self.share_at(slice(None), away), 0.0)

    def names(self, sensors: Ints) -> str:
        return named("sensor", (self.instance.sensors[k].id for k in np.sort(self.order[sensors])))

    def plan(self, poses: Floats) -> DirectionalPlan:
        corners = np.array([value for _, value in self.instance.region])
        points = np.clip(poses[:, :2] + self.origin, corners[:2], corners[2:]).tolist()
        headings = (np.degrees(poses[:, 2]) % 360).tolist()
        chargers = (
            Charger(x=x, y=y, heading=h) for (x, y), h in zip(points, headings, strict=True)
        )
        return DirectionalPlan(chargers=tuple(chargers))

    def poses(self, plan: DirectionalPlan) -> Floats:
        headings = np.radians([charger.heading % 360 for charger in plan.chargers])
        return np.column_stack([positions(plan.chargers) - self.origin, headings])

    def short_sensors(self, poses: Floats) -> Ints:
        received = self.shares(poses).sum(axis=1)
        return np.flatnonzero(received < self.instance.min_share - 0.9 * TOLERANCE)

    def offer(self, poses: Floats, run: Run, advice: str) -> None:
        """Offer the poses as a plan, or say whom they leave below min_share."""
        if self.instance.min_share and len(short := self.short_sensors(poses)):
            run.explain(f"the plan leaves {self.names(short)} below min_share; {advice}")
        else:
            run.offer(self.plan(poses))


def open_network(instance: DirectionalPlacement, run: Run) -> DirectionalNetwork:
    """The first step of every method. Ends the run if some sensor can never get min_share."""
    network = DirectionalNetwork(instance)
    if len(short := np.flatnonzero(network.most_received < instance.min_share - TOLERANCE)):
        most = network.most_received[short].min()
        run.prove_infeasible(
            f"{network.names(short)} cannot get min_share even from "
            f"{counted(instance.chargers, 'charger')} as near as the region allows. Lower min_share to "
            f"{most:.3g} or less, {'add chargers' if most else 'raise radius'}, or widen the region."
        )
        raise Stopped
    return network
