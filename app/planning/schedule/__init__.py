"""The steps of `schedule`: its settings, reading a table of trips, the run, and the recheck."""
