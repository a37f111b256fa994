"""The steps of `dispatch`: its source, its request, and the run."""
