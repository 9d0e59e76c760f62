"""Drains from traffic, imported tables, and the work order."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest

import wrsnopt
from tests.helpers import case


def drains_on_the_full_graph(points, rates, sink):
    def sending(a, b):
        return 50e-9 + 0.0013e-12 * math.dist(places[a], places[b]) ** 4

    places, drains = [*points, sink], np.zeros(len(points) + 1)
    pairs = itertools.combinations(range(len(places)), 2)
    graph = nx.Graph((a, b, {"weight": sending(a, b) + 50e-9}) for a, b in pairs)
    for sensor, rate in enumerate(rates):
        for a, b in itertools.pairwise(nx.dijkstra_path(graph, sensor, len(points))):
            drains[a] += rate * sending(a, b)
            drains[b] += rate * 50e-9
    return drains[:-1]


@pytest.mark.parametrize("seed", range(3))
def test_drains_follow_the_tree_of_least_energy(seed):
    rng = np.random.default_rng(seed)
    points, rates = rng.uniform(0, 1000, (40, 2)).round(), rng.uniform(1, 10, 40)
    table = {"x": points[:, 0], "y": points[:, 1], "rate (kbit/s)": rates}
    instance = wrsnopt.import_instance("charging-schedule", table, sink=(300, 200))
    expected = drains_on_the_full_graph(points.tolist(), 1000 * rates, (300, 200))
    assert [sensor.drain for sensor in instance.sensors] == pytest.approx(expected, rel=1e-5)


def test_a_given_drain_is_kept_and_its_sensor_still_relays(cli, tmp_path):
    (tmp_path / "net.csv").write_text("id,x,y,rate,drain\na,200,0,1000,0.5\nb,400,0,2000,\n")
    arguments = "--set", "station=0,0", "--set", "vehicles=2", "-o", "net.json"
    assert cli("import", "charging-schedule", "net.csv", *arguments).status == 0
    drains = [sensor.drain for sensor in wrsnopt.read("net.json").sensors]
    assert drains == pytest.approx([0.5, 2000 * (50e-9 + 0.0013e-12 * 200**4)])


@pytest.mark.parametrize(("rate", "words"), [(-1, "negative"), (0, "no traffic")])
def test_a_rate_that_gives_no_drain_is_refused(rate, words):
    with pytest.raises(wrsnopt.InputError, match=words):
        wrsnopt.import_instance(
            "charging-schedule", {"x": [0, 500], "y": [0, 9], "rate": [rate, 5]}
        )


def test_the_work_order_is_the_plan(tmp_path):
    instance = case("schedule-200-fleet").replace(horizon=6e5, outage_cost=0.1)
    result = wrsnopt.solve(instance, "njnp")
    assert any(stop.via for trip in result.plan.rounds for stop in trip.stops)
    wrsnopt.export_plan(instance, result, tmp_path / "order.csv")
    verdict = wrsnopt.check(instance, tmp_path / "order.csv")
    assert (verdict.feasible, verdict.value) == (True, pytest.approx(result.objective))
    header, _, *rows = (tmp_path / "order.csv").read_text("utf-8-sig").splitlines()
    (tmp_path / "cut.csv").write_text("\n".join([header, *rows]))
    with pytest.raises(wrsnopt.InputError, match="has not left the station"):
        wrsnopt.check(instance, tmp_path / "cut.csv")
