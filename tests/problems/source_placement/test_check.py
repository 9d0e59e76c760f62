import pytest

import wrsnopt

INSTANCE = {
    "problem": "source-placement",
    "sources": 1,
    "alpha": 8,
    "beta": 1,
    "max_power": 10,
    "sensors": [{"id": 7, "x": 3, "y": 0, "demand": 1}],
    "sites": [{"id": "a", "x": 0, "y": 0}, {"id": "b", "x": 4, "y": 0}],
}


def check(*sources):
    return wrsnopt.check(INSTANCE, {"sources": [{"site": s, "power": p} for s, p in sources]})


def test_the_demand_is_met_within_a_relative_tolerance():
    assert check(("a", 2 * (1 - 0.9e-6))).feasible
    assert "sensor 7 harvests" in check(("a", 2 * (1 - 1.1e-6))).violations[0]


def test_every_violation_is_listed():
    verdict = check(("a", 11), ("a", -20), ("nowhere", 1))
    assert verdict.value == -8
    for words in (
        "nowhere is not",
        "holds 2",
        "3 sources",
        "above max_power",
        "below 0",
        "sensor 7",
    ):
        assert sum(words in violation for violation in verdict.violations) == 1


def test_a_sensor_on_a_site_needs_a_beta():
    with pytest.raises(wrsnopt.InputError, match="sensor 7 stands on site 1"):
        wrsnopt.read(INSTANCE | {"beta": 0, "sites": [{"id": 1, "x": 3, "y": 0}]})
