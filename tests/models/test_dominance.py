import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from aidfront.models.dominance import dominates, front_of
from support.brute_force import front


@given(arrays(int, st.tuples(st.integers(1, 30), st.integers(1, 4)), elements=st.integers(-2, 3)))
def test_the_front_is_the_distinct_non_dominated_rows(scores):
    assert scores[front_of(scores)].tolist() == front(scores).tolist()


def test_rounding_error_is_no_advantage():
    worse, better = np.array([1e11, 2.0]), np.array([1e11 + 1, 1.0])
    assert dominates(better, worse)
    assert front_of(np.array([worse, better])).tolist() == [1]
    assert not dominates(np.array([1e11 + 1000, 1.0]), worse)
