"""A run and its clock: budgets, pacing, and child processes."""
