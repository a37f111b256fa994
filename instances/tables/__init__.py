"""Interpreting table records as the arrays of a scenario, or as a plan."""
