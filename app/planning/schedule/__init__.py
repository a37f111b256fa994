"""The steps of `schedule`: its terms, an earlier list of trips, the run, and the checks."""
