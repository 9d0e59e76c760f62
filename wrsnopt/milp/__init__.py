"""Solves, exports and converts any linear Pyomo model. Knows no problem."""
