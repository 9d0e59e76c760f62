"""Extend the model: one sensor must come before another, and the cycle has a deadline."""

import wrsnopt

DEADLINE = 1800  # seconds

instance = wrsnopt.generate("charging-rounds", seed=1, sensors=5)
model = wrsnopt.build_model(instance, min_energy_objective=0.4)


@model.Constraint()
def first_things_first(model):
    """s1 is visited before s2."""
    return sum(model.arrival["s1", :]) <= sum(model.arrival["s2", :])


@model.Constraint()
def home_in_time(model):
    return model.duration <= DEADLINE


result = wrsnopt.solve_model(model)
print(result)
