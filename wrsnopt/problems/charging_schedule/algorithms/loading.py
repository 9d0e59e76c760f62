"""Puts a given plan into an empty timetable, so that the search can go on from it."""

import itertools
import math
from collections import defaultdict
from typing import NamedTuple

from wrsnopt.problems.charging_schedule.algorithms.timetables import Timetables
from wrsnopt.problems.charging_schedule.check import ScheduleReplay
from wrsnopt.problems.charging_schedule.instance import SchedulePlan
from wrsnopt.problems.charging_schedule.kernels.timetable import NONE, STATION, Timetable


class _Cover(NamedTuple):
    """The part of a stay that is not wasted."""

    since: float
    until: float
    ends: float
    """When the vehicle can leave."""


def loaded(timetables: Timetables, plan: SchedulePlan) -> Timetable:
    """The plan must be feasible, and use no more vehicles than the timetable has."""
    numbers = {timetables.network.ids[sensor]: k for k, sensor in enumerate(timetables.served)}
    rounds = sorted(plan.rounds, key=lambda trip: trip.depart)
    stays = defaultdict(list)
    for trip in rounds:
        for stop in trip.stops:
            if stop.sensor in numbers:
                stays[numbers[stop.sensor]].append(stop)
    table = timetables.empty(sum(map(len, stays.values())))
    if timetables.instance.repeats:
        _set_phases(timetables, plan, table)
    visits: dict[int, list[int]] = {}
    for sensor in range(table.data.sensors):
        stops = sorted(stays[sensor], key=lambda stop: stop.start)
        covers = _covers(table, sensor, [(stop.start, stop.stay) for stop in stops])
        visits |= dict(zip(map(id, stops), _add_visits(table, sensor, covers), strict=True))
    for vehicle, number in enumerate(plan.vehicles):
        own = (trip for trip in rounds if trip.vehicle == number)
        routes = (
            [node for stop in trip.stops for node in visits.get(id(stop), ())] for trip in own
        )
        _chain(table, vehicle, [route for route in routes if route])
    gaps = table.nodes["stay"][: table.data.sensors]
    table.short, table.lack = int((gaps != 0).sum()), float(table.data.prices @ gaps)
    return table


def _set_phases(timetables: Timetables, plan: SchedulePlan, table: Timetable) -> None:
    """The level at the end of the first run is one that every later run can begin with."""
    batteries, data = ScheduleReplay(timetables.instance, plan).batteries, table.data
    for head, sensor in enumerate(timetables.served):
        if data.lives[head] <= data.horizon:
            life = (
                batteries[timetables.network.ids[sensor]].levels[-1]
                / timetables.network.drains[sensor]
            )
            table.nodes["until"][head] = min(data.first_lives[head], life)
            table.nodes["since"][head] = table.nodes["until"][head] + data.horizon


def _covers(table: Timetable, sensor: int, stays: list[tuple[float, float]]) -> list[list[_Cover]]:
    """For each stay, its covers: none if it is all waste, several if it gives more than a battery."""
    life, share = float(table.data.lives[sensor]), float(table.data.shares[sensor])
    reach = float(table.nodes["until"][sensor])
    target = float(table.nodes["since"][sensor])
    found = []
    for start, stay in stays:
        since = max(reach, start)
        until, covers = min(since + stay / share, start + stay + life, target), []
        for left in range(math.ceil((until - since) * (1 - share) / life), 0, -1):
            reach = since + (until - since) / left
            start = max(start + share * (reach - since), reach - life)
            covers.append(_Cover(since, reach, start))
            since = reach
        found.append(covers)
    return found


def _new_node(table: Timetable) -> int:
    table.highest, table.free, table.spare = table.free, table.free + 1, table.spare - 1
    return table.highest


def _add_visits(table: Timetable, sensor: int, stays: list[list[_Cover]]) -> list[list[int]]:
    data, nodes, head = table.data, table.nodes, table.nodes[sensor]
    numbers, last, free_at = [[_new_node(table) for _ in covers] for covers in stays], sensor, 0.0
    for number, cover in zip(itertools.chain(*numbers), itertools.chain(*stays), strict=True):
        node, before = nodes[number], nodes[last]
        node["sensor"], node["x"], node["y"] = sensor, data.x[sensor], data.y[sensor]
        node["since"], node["until"] = cover.since, cover.until
        node["stay"] = data.shares[sensor] * (cover.until - cover.since)
        node["due"], node["release"] = cover.since, cover.until - data.lives[sensor]
        if (
            data.vehicles > 1
            and last != sensor
            and before["due"] + before["stay"] > node["release"] - node["stay"]
        ):
            before["due"] = min(before["due"], free_at - before["stay"])
            node["release"] = max(node["release"], free_at + node["stay"])
        node["earlier"], before["later"], last, free_at = last, number, number, cover.ends
    nodes[last]["later"], head["earlier"] = sensor, last
    gaps = (
        nodes[nodes[at]["later"]]["since"] - nodes[at]["until"]
        for at in (sensor, *itertools.chain(*numbers))
    )
    head["stay"] = total if (total := sum(gaps)) > data.negligible[sensor] else 0.0
    return numbers


def _chain(table: Timetable, vehicle: int, routes: list[list[int]]) -> None:
    nodes, first = table.nodes, table.data.sensors + 2 * vehicle
    chain = [first]
    for route in routes:
        if len(chain) > 1:
            chain.append(_new_node(table))
            station = nodes[chain[-1]]
            station["sensor"] = STATION
            station["stay"] = table.data.refill
            station["due"] = math.inf
        chain += route
    chain.append(first + 1)
    start = NONE
    for number, following in itertools.pairwise(chain):
        node, after = nodes[number], nodes[following]
        start = number if node["sensor"] == STATION else start
        node["round"] = start
        node["vehicle"] = vehicle
        node["next"] = following
        after["previous"] = number
        node["leg"] = math.hypot(node["x"] - after["x"], node["y"] - after["y"])
        after["early"] = max(node["early"] + node["leg"] + after["stay"], after["release"])
        nodes[start]["driving"] += node["leg"]
        nodes[start]["staying"] += node["stay"] * (start != number)
        table.driving += node["leg"]
    for following, number in itertools.pairwise(chain[::-1]):
        node = nodes[number]
        node["late"] = min(nodes[following]["late"] - node["leg"] - node["stay"], node["due"])
