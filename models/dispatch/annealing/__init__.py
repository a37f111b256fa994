"""Simulated annealing of the haulage, compiled, with the ceilings in an augmented Lagrangian."""
