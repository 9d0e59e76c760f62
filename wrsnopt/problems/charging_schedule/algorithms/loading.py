"""Puts a given plan into an empty timetable, so that the search can go on from it."""

import itertools
import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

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
            if stop.sensor in numbers and stop.stay > 0:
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
        by_shift: list[list[list[int]]] = [[] for _ in timetables.network.shifts]
        for trip in own:
            if route := [node for stop in trip.stops for node in visits.get(id(stop), ())]:
                by_shift[timetables.network.shift_of(trip.depart)].append(route)
        _chain(timetables, table, vehicle, by_shift)
    gaps = table.nodes["uncovered"][: table.data.sensors]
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
        parts = math.ceil((until - since) * (1 - share) / life)
        if parts > 1 and table.data.stop_time:  # a second stay would need time of its own
            parts, until = 1, since + life / (1 - share)
        for left in range(parts, 0, -1):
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
        node["sensor"] = sensor
        node["since"], node["until"] = cover.since, cover.until
        node["stay"] = data.shares[sensor] * (cover.until - cover.since)
        node["busy"] = data.stop_time + node["stay"]
        node["due"], node["release"] = (
            cover.since - data.stop_time,
            cover.until - data.lives[sensor],
        )
        if (
            data.vehicles > 1
            and last != sensor
            and before["due"] + before["busy"] > node["release"] - node["stay"]
        ):
            before["due"] = min(before["due"], free_at - before["busy"])
            node["release"] = max(node["release"], free_at + node["stay"])
        node["earlier"], before["later"], last, free_at = last, number, number, cover.ends
    nodes[last]["later"], head["earlier"] = sensor, last
    gaps = (
        nodes[nodes[at]["later"]]["since"] - nodes[at]["until"]
        for at in (sensor, *itertools.chain(*numbers))
    )
    head["uncovered"] = total if (total := sum(gaps)) > data.negligible[sensor] else 0.0
    return numbers


def _chain(
    timetables: Timetables, table: Timetable, vehicle: int, by_shift: list[list[list[int]]]
) -> None:
    """Each shift has a list of rounds, and each round its visits."""
    nodes, data = table.nodes, table.data
    first, fixed = (data.sensors + (2 + data.breaks) * k for k in (vehicle, data.vehicles))
    chain = [first]
    for shift, routes in enumerate(by_shift):
        for count, route in enumerate(routes):
            if count:
                chain.append(_new_node(table))
                station = nodes[chain[-1]]
                station["sensor"], station["busy"], station["due"] = STATION, data.refill, math.inf
            chain += route
        chain.append(first + shift + 1)
    places = np.append(timetables.served, STATION)[nodes["sensor"][chain]]
    nodes["leg"][chain[:-1]], start = timetables.network.travel.leg(places[:-1], places[1:]), NONE
    for number, following in itertools.pairwise(chain):
        node, after = nodes[number], nodes[following]
        start = number if node["sensor"] == STATION else start
        node["round"], node["vehicle"], node["next"], after["previous"] = (
            start,
            vehicle,
            following,
            number,
        )
        busy = 0.0 if max(number, following) < fixed else after["busy"]
        after["early"] = max(node["early"] + node["leg"] + busy, after["release"])
        nodes[start]["driving"] += node["leg"]
        nodes[start]["staying"] += node["stay"]
        table.driving += node["leg"]
    for following, number in itertools.pairwise(chain[::-1]):
        node, after = nodes[number], nodes[following]
        is_at_home = data.breaks and max(number, following) < fixed
        node["leave_by"] = after["leave_by"] if is_at_home else after["late"] - node["leg"]
        node["late"] = min(node["leave_by"] - node["busy"], node["due"])
