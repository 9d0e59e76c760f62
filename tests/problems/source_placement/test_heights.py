"""Sources under a ceiling."""

import math

import numpy as np
import pytest

import wrsnopt
from tests.helpers import EXPECTED, case, stopped
from tests.problems.source_placement.truth import brute_force, instance_with_walls

pytestmark = pytest.mark.filterwarnings("error::wrsnopt.WrsnoptWarning")
OPTIMUM = EXPECTED["source-ceiling"]["optimum"]


@pytest.mark.parametrize("method", [m for m in wrsnopt.methods("source-placement") if m != "lp"])
def test_every_method_knows_the_ceiling(method):
    result = stopped(case("source-ceiling"), method, time_limit=0.3)
    assert (result.bound or 0) <= OPTIMUM * (1 + 1e-6) <= result.objective * (1 + 2e-6)


def test_auto_proves_the_ceiling_where_a_flat_plan_fails():
    result = wrsnopt.solve(instance := case("source-ceiling"))
    assert (result.status, result.objective) == ("optimal", pytest.approx(OPTIMUM, rel=1e-4))
    flat = instance.replace(sites=[wrsnopt.Place(id=s.id, x=s.x, y=s.y) for s in instance.sites])
    assert not wrsnopt.check(instance, wrsnopt.solve(flat).plan).feasible


@pytest.mark.parametrize("seed", range(12))
def test_proofs_agree_with_brute_force(seed):
    data, rng = instance_with_walls(seed).to_dict(), np.random.default_rng(seed)
    for place in (*data["sensors"], *data["sites"], *data.get("installed", ())):
        place["z"] = rng.choice([0.0, 1.5, 7.0])
    optimum = brute_force(instance := wrsnopt.read(data))
    for method in ("exact", "milp")[: 1 + (seed % 3 == 0)]:
        result = wrsnopt.solve(instance, method)
        assert result.status == ("optimal" if optimum < math.inf else "infeasible")
        assert result.plan is None or result.objective == pytest.approx(optimum, rel=2e-4)


@pytest.mark.parametrize(
    ("settings", "sensor_heights", "site_height"),
    [
        ({}, [0, 0], 0),
        ({"site_height": 7}, [1, 2], 7),
        ({"site_height": "300cm", "columns": {"z": "none"}}, [0, 0], 3),
    ],
)
def test_heights_are_imported_only_where_they_are_meant(settings, sensor_heights, site_height):
    table = {"x": [0, 20], "y": [0, 10], "height (m)": [1, 2]}
    instance = wrsnopt.import_instance("source-placement", table, **settings)
    assert [sensor.z for sensor in instance.sensors] == sensor_heights
    assert {site.z for site in instance.sites} == {site_height}
