"""Each expected value is worked out in its comment."""

import math

import numpy as np
import pytest

from wrsnopt.study import statistics


def test_mean_interval():
    # The standard deviation of 1 to 7 is 2.1602, and Student's t for 6 degrees of freedom is 2.4469.
    half = 2.4469 * 2.1602 / math.sqrt(7)
    assert statistics.mean_interval(range(1, 8)).interval == pytest.approx(
        (4 - half, 4 + half), rel=1e-4
    )
    assert statistics.mean_interval([0, 0, 0, 0, 10]).interval[0] == 0
    assert statistics.mean_interval([2, 400]) == (201, None)
    assert statistics.mean_interval([5]) == (5, None)


def test_shifted_geometric_mean():
    # The cube root of 1 · 4 · 16 is 4.
    assert statistics.shifted_geometric_mean([0, 3, 15]) == pytest.approx(3)


def test_primal_integral():
    # A gap of 1 for 1 s, of (20 − 10)/20 for 2 s, and of (12.5 − 10)/12.5 for the last 7 s.
    trace = [(0.5, None, 3.0), (1, 20.0, 3.0), (3, 12.5, 3.0), (11, 10.0, 10.0)]
    assert statistics.primal_integral(trace, best=10, limit=10) == pytest.approx(1 + 1 + 1.4)
    assert statistics.primal_integral([], best=10, limit=10) == 10


@pytest.mark.parametrize(
    ("value", "best", "gap"), [(0, 0, 0), (-1, 1, 1), (None, 1, 1), (8, 10, 0.2)]
)
def test_primal_gap(value, best, gap):
    assert statistics.primal_gap(value, best) == pytest.approx(gap)


def test_performance_ratios():
    seconds = np.array([[1, 4], [6, 2], [np.inf, 5], [np.inf, np.inf]])
    assert statistics.performance_ratios(seconds).tolist() == [
        [1, 4],
        [3, 1],
        [np.inf, 1],
        [np.inf, np.inf],
    ]


def test_signed_rank_test():
    # One tie is dropped. Of the 64 sign patterns of six ranks, two have a rank sum of at most 1.
    assert statistics.signed_rank_test([1, -2, -3, -4, -5, -6, 0], [0] * 7) == (
        5,
        1,
        pytest.approx(2 * 2 / 64),
    )
    assert statistics.signed_rank_test([1, 2], [1, 2]) == (0, 0, 1)


def test_holm():
    # 0.01 · 3, then 0.03 · 2, then 0.04 · 1 raised to the one before it.
    assert statistics.holm([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])


@pytest.mark.parametrize("count", [1, 3, 28])
def test_tests_need_so_many_instances_that_one_can_be_significant(count):
    least = statistics.least_for_tests(count)
    few, enough = (
        statistics.signed_rank_test(range(1, n + 1), [0] * n)[2] for n in (least - 1, least)
    )
    assert count * enough < statistics.LEVEL <= count * few
