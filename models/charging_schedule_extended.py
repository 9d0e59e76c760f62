"""Extend the model: nobody works in the second period, and a round has at most four stops."""

import wrsnopt

instance = wrsnopt.generate(
    "charging-schedule", seed=1, sensors=5, drains="uniform", max_drain=0.02, horizon=1e6
)
model = wrsnopt.build_model(instance, periods=5, editable=True)


@model.Constraint(model.vehicles)
def holiday(model, vehicle):
    return model.visits[model.station, vehicle, 2] == 0


@model.Constraint(model.shifts)
def short_rounds(model, vehicle, period):
    return sum(model.visits[sensor, vehicle, period] for sensor in model.sensors) <= 4


result = wrsnopt.solve_model(model)
print(result)
