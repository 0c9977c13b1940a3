"""In: a Problem, an objective and constraints. Out: the management that does best."""
