"""Tests that run a quick cut by default, and the whole sweep under `pytest -m slow`."""

import inspect

import pytest
from hypothesis import given, settings


def slow(*values):
    """One case of a parametrised test that only `pytest -m slow` runs."""
    return pytest.param(*values, marks=pytest.mark.slow)


def sweep(*strategies, quick, full=60):
    """Like Hypothesis's `given`, as two tests: of `quick` examples and, marked slow, of `full`."""

    def decorate(test):
        @pytest.mark.parametrize("examples", [quick, slow(full)])
        def run(examples, **fixtures):
            settings(max_examples=examples)(given(*strategies)(test))(**fixtures)

        names = ["examples", *list(inspect.signature(test).parameters)[: -len(strategies)]]
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
        run.__signature__ = inspect.Signature([inspect.Parameter(name, kind) for name in names])
        return run

    return decorate
