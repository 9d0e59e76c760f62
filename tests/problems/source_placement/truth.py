"""Brute force with scipy's LP solver, and small awkward instances to compare on."""

import itertools
import math

import numpy as np
from scipy.optimize import linprog

import wrsnopt
from tests.problems.walls import passes, random_walls


def harvest(instance, sender, sensor):
    ends = (sender.x, sender.y), (sensor.x, sensor.y)
    metres = math.hypot(math.dist(*ends), sender.z - sensor.z)
    return instance.alpha / (metres + instance.beta) ** 2 * passes(instance.walls, *ends)


def gains(instance):
    rows = []
    for sensor in instance.sensors:
        need = sensor.demand - sum(
            s.power * harvest(instance, s, sensor) for s in instance.installed
        )
        if need > 0:
            rows.append([harvest(instance, site, sensor) / need for site in instance.sites])
    return np.reshape(rows, (-1, len(instance.sites)))


def least_power(instance, matrix, sites):
    answer = linprog(
        np.ones(len(sites)),
        -matrix[:, list(sites)],
        -np.ones(len(matrix)),
        bounds=(0, instance.max_power),
    )
    return answer.fun if answer.success else math.inf


def brute_force(instance):
    matrix, sites = gains(instance), range(len(instance.sites))
    sets = itertools.combinations(sites, min(instance.sources, len(sites)))
    return min(least_power(instance, matrix, chosen) for chosen in sets)


def small_instance(seed):
    """Odd seeds are capped. Every third is on a coarse lattice, so places coincide and LPs tie."""
    rng = np.random.default_rng(seed)

    def places(prefix, count):
        points = (
            rng.integers(0, 4, (count, 2)) * 8 if seed % 3 == 0 else rng.random((count, 2)) * 30
        )
        return [{"id": f"{prefix}{k}", "x": x, "y": y} for k, (x, y) in enumerate(points.tolist())]

    sensors = places("s", rng.integers(1, 12))
    data = {
        "problem": "source-placement",
        "sources": int(rng.integers(1, 5)),
        "alpha": 5,
        "beta": 0.23,
        "sensors": [sensor | {"demand": rng.choice([0.01, 0.05, 0.2])} for sensor in sensors],
        "sites": places("c", rng.integers(2, 9)),
    }
    if seed % 2:
        uncapped = brute_force(wrsnopt.read(data))
        data["max_power"] = uncapped / data["sources"] * rng.uniform(0.9, 2)
    return wrsnopt.read(data)


def instance_with_walls(seed, losses=(1, 3, 10, 30)):
    rng, plain = np.random.default_rng([seed, 1]), small_instance(seed).replace(max_power=None)
    installed = [
        {"x": x, "y": y, "power": rng.random()}
        for x, y in (rng.random((seed % 4, 2)) * 30).tolist()
    ]
    instance = plain.replace(
        walls=random_walls(rng, 32, seed % 3 == 0, losses), installed=installed
    )
    cap = brute_force(instance) / instance.sources * rng.uniform(0.9, 2)
    return instance.replace(max_power=cap) if seed % 2 and 0 < cap < math.inf else instance
