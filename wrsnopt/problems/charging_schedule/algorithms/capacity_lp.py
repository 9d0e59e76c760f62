"""The LP that bounds every plan in continuous time: how often each edge is driven, under rounded capacity inequalities.

Columns: what each place loses, the idle time at each, and then the edges that have joined so far.
Rows: four on the fleet's time and energy; if the two ways of an edge can differ, flow conservation; and then the cuts.
"""

import numpy as np
from scipy import sparse

from wrsnopt.core.arrays import Bools, Floats, Ints
from wrsnopt.core.rounding import rounding_error
from wrsnopt.core.verdict import TOLERANCE
from wrsnopt.milp.program import Program
from wrsnopt.milp.simplex import GrowingLp
from wrsnopt.problems.charging_schedule.algorithms.cuts import CapacityCut, Demands
from wrsnopt.problems.charging_schedule.algorithms.network import network_of, per
from wrsnopt.problems.charging_schedule.algorithms.shift_counting import rounds_and_ends
from wrsnopt.problems.charging_schedule.algorithms.travel import STATION
from wrsnopt.problems.charging_schedule.instance import ChargingSchedule
from wrsnopt.runtime.pacing import Task

_FIRST_NEIGHBOURS = 6
FLEET_ROWS = 4
_COST_RANGE = 1e4
"""The cost of a lost battery is cut to this many of the LP's units. A simplex cannot weigh more."""


class CapacityLp:
    """Without outages it minimises the seconds of driving, and with them the cost in joules.

    Any set of sensors gives a bound, because a plan for more of them can only be longer. So does
    any lower price of outages, because no plan costs more at a lower price.
    """

    def __init__(self, instance: ChargingSchedule, sensors: Ints) -> None:
        network, self._instance = network_of(instance), instance
        battery = self._battery = float(network.capacities[sensors].max())
        horizon = instance.horizon
        may_lose = instance.allows_outages
        needs = np.append(network.bounded_needs[sensors], 0.0)
        uses = np.append(network.actual.peaks[sensors], 0.0) * horizon / battery

        def lasting(joules: Floats) -> Floats:
            return per(np.append(joules[sensors], 0.0) / battery, uses * network.actual.is_steady)

        self.demands = Demands(
            needs=needs / battery,
            batteries=np.append(network.capacities[sensors] / battery, 1.0),
            rounds=np.append(rounds_and_ends(instance)[0][sensors], 0.0),
            loads=np.append(network.load_after(network.trips[sensors], TOLERANCE), 0.0) / battery,
            uses=uses,
            stays=needs / instance.charge_power / horizon,
            lives=lasting(network.capacities + 2 * network.allowances),
            margins=np.array(
                [lasting(network.capacities - network.levels), lasting(network.reserves)]
            ),
            vehicles=instance.vehicles,
            repeats=instance.repeats,
            may_lose=may_lose,
        )
        self.legs, size = network.travel.among(np.append(sensors, STATION)), len(sensors) + 1
        self._is_directed = not np.array_equal(self.legs, self.legs.T)
        """Each edge is then one way, from its first place to its second."""
        self._first_cut = FLEET_ROWS + size * self._is_directed
        self._second_cost = instance.travel_power if may_lose else 1.0
        self._true_costs = battery * np.append(network.loss_prices[sensors], np.zeros(size + 1))
        self._death_shares = 1 - per(network.outage_prices, network.loss_prices, 1.0)[sensors]
        self.unit = self._second_cost * self.legs.max() or self._true_costs.max() or 1.0
        """Costs are divided by this, so that they are near 1."""
        lateness = (
            np.append(network.lost_at_first[sensors], 0.0) / battery * (instance.death_cost is None)
        )
        self.lower = np.append(may_lose * np.minimum(lateness, self.demands.needs), np.zeros(size))
        # Between the shifts, all vehicles are at the station.
        self.lower[-1] = instance.vehicles * max(
            0.0, 1 - TOLERANCE - network.working_time / horizon
        )
        self.upper = np.append(
            may_lose * self.demands.needs, np.full(size, float(instance.vehicles))
        )
        self._set_fleet_rows()
        self.cuts: list[CapacityCut] = []
        self.edges: Ints = np.zeros((0, 2), dtype=np.int64)
        self._lp = GrowingLp()
        self._lp.add_columns(self._slack_costs, lower=self.lower, upper=self.upper)
        self._lp.add_rows(self.fleet_least, self.fleet_slacks)
        self._lp.add_rows(np.zeros(size * self._is_directed), upper=0.0)
        self.add_edges(self._first_edges())

    @property
    def _slack_costs(self) -> Floats:
        return np.minimum(self._true_costs / self.unit, _COST_RANGE)

    @property
    def _sure_cost(self) -> float:
        """What the cut prices leave out, of the losses that no plan can avoid."""
        return float(np.maximum(0.0, self._true_costs - _COST_RANGE * self.unit) @ self.lower)

    def raise_prices(self) -> bool:
        """If the LP's solution gains by a price that was cut, take a larger unit. Call it after `solving`."""
        is_cut = self._true_costs > _COST_RANGE * self.unit * (1 + 1e-9)
        if not (is_gaining := is_cut & (self.slacks > self.lower + 1e-9)).any():
            return False
        self.unit = min(100 * self.unit, self._true_costs[is_gaining].max() / _COST_RANGE)
        costs = np.append(self._slack_costs, self._edge_costs(self.edges))
        self._lp.highs.changeColsCost(len(costs), np.arange(len(costs)), costs)
        return True

    def _set_fleet_rows(self) -> None:
        """Each is: slacks + a·(seconds of driving) + b·(rounds) ≥ least."""
        instance, network, size = self._instance, network_of(self._instance), len(self.legs)
        demands, horizon, more = self.demands, instance.horizon, 1 + TOLERANCE
        stay = self._battery / instance.charge_power / horizon
        rows = np.zeros((FLEET_ROWS, 2 * size + 3))
        spare = more * instance.vehicles - demands.stays.sum()
        lost, idle, driving, rounds, least = slice(size), slice(size, -3), -3, -2, -1
        rows[0, lost], rows[0, idle], rows[0, least] = stay, -1.0, -spare
        if demands.may_lose:  # otherwise, too little time is a proof of infeasibility
            refill = instance.refill_time / horizon
            rows[1, lost], rows[1, driving], rows[1, rounds] = stay, -1 / horizon, -refill
            rows[1, least] = -spare - instance.vehicles * refill
            if instance.shifts is not None:  # the refills may all fall between them
                working = more * instance.vehicles * network.working_time / horizon
                rows[1, rounds], rows[1, least] = 0.0, demands.stays.sum() - working
        if instance.total_energy is not None:
            share = self._battery / (more * instance.total_energy)
            rows[2, lost], rows[2, rounds], rows[2, least] = share, 1.0, share * demands.needs.sum()
            rows[2, driving] = -instance.travel_power / (more * instance.total_energy)
        if instance.travel_energy is not None:
            rows[3, driving] = -instance.travel_power / (more * instance.travel_energy)
            rows[3, rounds] = 1.0
        self.fleet_slacks = rows[:, :-3]
        self.fleet_rates = rows[:, -3:-1]
        self.fleet_least = rows[:, -1]

    def _first_edges(self) -> Ints:
        size = len(self.legs)
        near = np.argsort(self.legs, axis=1)[:, : _FIRST_NEIGHBOURS + 1]
        near = np.column_stack([near, np.full(size, size - 1)])
        is_first = np.zeros((size, size), dtype=bool)
        np.put_along_axis(is_first, near, True, axis=1)
        return self.edges_where(is_first | is_first.T)

    def edges_where(self, is_wanted: Bools) -> Ints:
        """From a mask over the pairs of places. It is symmetric unless the edges are directed."""
        is_wanted = is_wanted & ~np.eye(len(is_wanted), dtype=bool)
        return np.argwhere(is_wanted if self._is_directed else np.triu(is_wanted))

    def incidence(self, edges: Ints, tail: float) -> sparse.csr_array:
        """[place, edge]: `tail` at its first place, and 1 at its second."""
        count = len(edges)
        entries = np.tile([tail, 1.0], count), (edges.ravel(), np.repeat(np.arange(count), 2))
        return sparse.csr_array(entries, shape=(len(self.legs), count))

    def crossings(self, edges: Ints, cuts: list[CapacityCut]) -> sparse.csr_array:
        """[cut, edge]. Of the drives across a set's border, half enter it."""
        inside, weights = self._sets_of(cuts)
        return 0.5 * weights @ sparse.csr_array(inside[:, edges[:, 0]] != inside[:, edges[:, 1]])

    def _sets_of(self, cuts: list[CapacityCut]) -> tuple[Bools, sparse.csr_array]:
        """[set, place] for the sets of all these cuts, and [cut, set] with their weights."""
        inside = np.vstack([np.zeros((0, len(self.legs)), dtype=bool), *(cut.sets for cut in cuts)])
        weights = np.array([weight for cut in cuts for weight in cut.weights], dtype=float)
        starts = np.cumsum([0, *(len(cut.weights) for cut in cuts)])
        shape = len(cuts), len(inside)
        return inside, sparse.csr_array((weights, np.arange(len(inside)), starts), shape=shape)

    def fleet_entries(self, edges: Ints) -> Floats:
        return self.fleet_rates @ [
            self.legs[*edges.T],
            0.5 * (edges.max(axis=1, initial=0) == len(self.legs) - 1),
        ]

    def _edge_columns(self, edges: Ints) -> sparse.csr_array:
        balance = [self.incidence(edges, -1.0)] if self._is_directed else []
        blocks = [
            sparse.csr_array(self.fleet_entries(edges)),
            *balance,
            self.crossings(edges, self.cuts),
        ]
        return sparse.vstack(blocks, format="csr")

    def _edge_costs(self, edges: Ints) -> Floats:
        return self._second_cost * self.legs[*edges.T] / self.unit

    def add_edges(self, edges: Ints) -> None:
        self._lp.add_columns(self._edge_costs(edges), self._edge_columns(edges))
        self.edges = np.vstack([self.edges, edges])

    def add_cuts(self, cuts: list[CapacityCut]) -> None:
        if cuts:
            slacks = sparse.csr_array(np.array([cut.slacks for cut in cuts]))
            matrix = sparse.hstack([slacks, self.crossings(self.edges, cuts)])
            self._lp.add_rows(np.array([cut.least for cut in cuts]), matrix)
            self.cuts += cuts

    def drop_loose_cuts(self) -> None:
        """Call it straight after `solving`."""
        excess = self._lp.activities[self._first_cut :] - [cut.least for cut in self.cuts]
        loose = np.flatnonzero(excess > 0.02)
        self._lp.delete_rows(loose + self._first_cut)
        self.cuts = [cut for cut, more in zip(self.cuts, excess, strict=True) if more <= 0.02]

    def solving(self) -> Task:
        """Sets `slacks`, `drives`, the proven `bound`, and each pair's `reduced_costs`."""
        yield from self._lp.solving()
        self.is_solved = self._lp.is_solved
        self.slacks, self.drives = np.split(self._lp.values, [2 * len(self.legs)])
        fleet, potentials, cuts = np.split(self._lp.duals, [FLEET_ROWS, self._first_cut])
        self._price(np.maximum(0.0, np.append(fleet, cuts)), potentials)

    def _price(self, duals: Floats, potentials: Floats) -> None:
        value, costs = self.priced(self.cuts, duals)
        if self._is_directed:
            error = rounding_error(len(duals) + 2 * len(costs))
            sizes = abs(potentials) + abs(potentials[:, None])
            costs -= (potentials - potentials[:, None] + error * sizes) * self.unit
        np.fill_diagonal(costs, 0.0)
        self.reduced_costs, self.dual_value = costs, value + self._sure_cost
        most = max((cut.least / min(cut.weights) for cut in self.cuts), default=1.0)
        self.bound = self._repaired(value, max(1.0, most)) + self._sure_cost

    def priced(self, cuts: list[CapacityCut], duals: Floats) -> tuple[float, Floats]:
        """The dual value and each leg's reduced cost, from the duals of the fleet's rows and of these cuts.

        They are safe (Neumaier and Shcherbina): any duals will do, and all rounding counts against them.
        """
        fleet, priced = duals[:FLEET_ROWS], np.flatnonzero(duals[FLEET_ROWS:])
        cuts, prices = [cuts[k] for k in priced], duals[FLEET_ROWS:][priced]
        size, every = len(self.legs), np.append(fleet, prices)
        sets, weights = self._sets_of(cuts)
        inside, prices = sets.astype(float), prices @ weights
        error = rounding_error(FLEET_ROWS + len(sets) + 2 * size)
        slacks = np.vstack([self.fleet_slacks, *(cut.slacks for cut in cuts)])
        least = np.append(self.fleet_least, [cut.least for cut in cuts])
        reduced = self._slack_costs * (1 - error) - every @ (slacks + error * abs(slacks))
        terms = np.append(every * least, np.minimum(reduced * self.lower, reduced * self.upper))
        value = float(terms.sum() - error * abs(terms).sum()) * self.unit
        per_second, per_round = fleet @ self.fleet_rates
        ends = prices @ inside + per_round * (np.arange(size) == size - 1)
        earnings = (
            (ends[:, None] + ends) / 2 - (inside.T * prices) @ inside + per_second * self.legs
        )
        sizes = prices @ inside + fleet @ abs(self.fleet_rates[:, 1])
        earnings += error * (sizes[:, None] + sizes + abs(per_second) * self.legs)
        return value, self._second_cost * self.legs * (1 - error) - earnings * self.unit

    def _repaired(self, value: float, most_entries: float) -> float:
        """The dual value, less all that the edges with a negative reduced cost could earn.

        A long edge earns at most some rate for each second, and the fleet has only so many. A short
        edge need not be driven more often than satisfies, alone, every row that it helps. No row
        counts fewer drives against a plan, so any plan can be cut down to that. With directed edges, only
        whole cycles can go. Each drive that stays then keeps one, which passes any edge at most once.
        """
        pairs = self.edges_where(self.reduced_costs < 0)
        deficits, legs = -self.reduced_costs[*pairs.T], self.legs[*pairs.T]
        seconds = self._instance.vehicles * (self._instance.horizon + TOLERANCE)
        most_rounds = (self.fleet_least[2:] - self.fleet_rates[2:, 0] * seconds).max()
        is_to_station = pairs.max(axis=1) == len(self.legs) - 1
        drives = 2 * np.ceil(np.maximum(most_entries, is_to_station * most_rounds))
        if self._is_directed:
            drives[:] = 2 * np.ceil(max(most_entries, most_rounds)) * self.legs.size
        bounds = []
        for short in np.array([0.0, 1e-3, 1.0]) * self.legs.max():
            is_long = legs > short
            left = value - deficits[~is_long] @ drives[~is_long]
            rate = (deficits[is_long] / legs[is_long]).max(initial=0.0)
            bounds.append(left - rate * seconds)
            if self._second_cost:
                bounds.append(min(left, left / (1 + rate / self._second_cost)))
        return float(max(bounds))

    def priced_edges(self) -> Ints:
        """Column pricing: for each place, the new edges that would lower the LP's value most."""
        costs = self.reduced_costs / np.maximum(self.legs, 1e-9 * self.legs.max() + 1e-300)
        costs[*self.edges.T] = 0.0
        if not self._is_directed:
            costs[*self.edges.T[::-1]] = 0.0
        is_best = np.zeros(costs.shape, dtype=bool)
        np.put_along_axis(
            is_best, np.argpartition(costs, min(2, len(costs) - 1), axis=1)[:, :3], True, axis=1
        )
        is_best |= is_best.T
        return self.edges_where(is_best & (costs < 0) & (self.reduced_costs < -1e-9 * self.unit))

    def integer_program(self, edges: Ints) -> Program:
        """With whole drives over these edges. Last come each place's passes, and each sensor's death."""
        size, count = len(self.legs), len(edges)
        balanced, mortal = self._first_cut - FLEET_ROWS, np.flatnonzero(self._death_shares)
        slacks = np.vstack(
            [self.fleet_slacks, np.zeros((balanced, 2 * size)), *(cut.slacks for cut in self.cuts)]
        )
        needs, costs = self.demands.needs[mortal], self._slack_costs
        deaths = costs[mortal] * self._death_shares[mortal]
        costs[mortal] -= deaths
        blocks = [
            [sparse.csr_array(slacks), self._edge_columns(edges), None, None],
            [None, self.incidence(edges, 1.0), -2 * sparse.eye_array(size), None],
            [
                -sparse.eye_array(2 * size, format="csr")[mortal],
                None,
                None,
                sparse.csr_array(np.diag(needs)),
            ],
        ]
        least = np.concatenate(
            [
                self.fleet_least,
                np.zeros(balanced),
                [cut.least for cut in self.cuts],
                np.zeros(size + len(mortal)),
            ]
        )
        most = np.full(len(least), np.inf)
        most[FLEET_ROWS : self._first_cut] = most[len(slacks) : len(slacks) + size] = 0.0
        wholes = count + size + len(mortal)
        return Program(
            cost=np.concatenate([costs, self._edge_costs(edges), np.zeros(size), deaths * needs])
            * self.unit,
            matrix=sparse.block_array(blocks, format="csr"),
            row_lower=least,
            row_upper=most,
            lower=np.append(self.lower, np.zeros(wholes)),
            upper=np.concatenate([self.upper, np.full(count + size, np.inf), np.ones(len(mortal))]),
            integer=np.arange(2 * size + wholes) >= 2 * size,
            offset=self._sure_cost,
        )
