"""The compiled search. It never calls an LP solver, so the cross-check is independent."""
