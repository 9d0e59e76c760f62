"""Pyomo models that stand for none of our problems."""

import numpy as np
import pyomo.environ as pyo

MIXED_OPTIMUM = 125.5


def mixed():
    """A maximisation with a constant, a range, and every kind of variable.

    By hand: pick = (1, 1) for 8, count = 4 for 12, free = -1.5 for 1.5, and 104 in constants.
    """
    model = pyo.ConcreteModel("mixed model")
    model.pick = pyo.Var(["a b", "传感器", "a'b"], domain=pyo.Binary)
    model.count = pyo.Var(domain=pyo.NonNegativeIntegers)
    model.free = pyo.Var()
    model.held = pyo.Var(initialize=2)
    model.held.fix()
    model.unused = pyo.Var()
    a, b, c = model.pick.values()
    model.gain = pyo.Objective(
        expr=5 * a + 3 * b + c + 3 * model.count - model.free + 2 * model.held + 100,
        sense=pyo.maximize,
    )
    model.two = pyo.Constraint(expr=a + b + c == 2)
    model.room = pyo.Constraint(expr=2 * model.count + model.held <= 11.5)
    model.band = pyo.Constraint(expr=(2.5, model.free + model.count, 9))
    return model


def market_split(rows=6, seed=0):
    """Plans come at once and a proof takes hours (Cornuéjols and Dawande, 1998)."""
    weights = np.random.default_rng(seed).integers(1, 100, (rows, 10 * (rows - 1))).tolist()
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(weights[0])), domain=pyo.Binary)
    model.miss = pyo.Var(range(rows), domain=pyo.NonNegativeReals)
    model.total = pyo.Objective(expr=1 + sum(model.miss.values()))

    @model.Constraint(range(rows))
    def split(model, row):
        taken = sum(weight * model.x[k] for k, weight in enumerate(weights[row]))
        return taken + model.miss[row] == sum(weights[row]) // 2

    return model
