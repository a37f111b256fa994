"""Trips for a fleet, by ruin and recreate: the parts that `dispatch` and `schedule` share."""
