import numpy as np
import pytest

from aidfront.heuristics.operators.crowding import (
    CrowdingSurvival,
    crowding_distances,
)
from aidfront.heuristics.operators.spea2 import normalised


def test_earlier_fronts_come_first_and_copies_last():
    scores = np.array([[3.0, 3], [0, 0], [0, 0], [1, 2], [2, 1]])
    assert CrowdingSurvival().select(scores, np.zeros(5), 5).tolist() == [1, 3, 4, 0, 2]
    assert CrowdingSurvival().select(scores[:, :1], np.zeros(5), 5).tolist() == [1, 3, 4, 0, 2]


def test_the_most_crowded_of_the_last_front_goes_first():
    scores = np.array([[0.0, 10], [1, 9], [2, 8], [10, 0]])
    distances = crowding_distances(normalised(scores), np.zeros(4, int))
    assert distances == pytest.approx([np.inf, 0.4, 1.8, np.inf])
    assert sorted(CrowdingSurvival().select(scores, np.zeros(4), 3)) == [0, 2, 3]
