"""Extend the model: keep the sources apart, and limit each one's share of the total power."""

import itertools
import math

import wrsnopt

LEAST_SPACING = 12  # metres
LARGEST_SHARE = 0.3

instance = wrsnopt.generate("source-placement", seed=3)
model = wrsnopt.build_model(instance)
too_close = [
    (a.id, b.id)
    for a, b in itertools.combinations(instance.sites, 2)
    if math.dist((a.x, a.y), (b.x, b.y)) < LEAST_SPACING
]


@model.Constraint(too_close)
def spaced(model, a, b):
    """Of two sites that are too close, at most one holds a source."""
    return model.placed[a] + model.placed[b] <= 1


@model.Constraint(model.sites)
def balanced(model, site):
    """No source carries too much of the load."""
    return model.power[site] <= LARGEST_SHARE * model.total_power


result = wrsnopt.solve_model(model)
print(result)
print(f"Without the two rules: {wrsnopt.solve(instance).objective:.7g}")
