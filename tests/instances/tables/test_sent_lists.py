"""Lists that have gone out come off the stock, and count as received."""

import pandas as pd
import pytest

from support.tables import PLAIN, faults_of, quietly, save_plain, told


def sent(*rows):
    return pd.DataFrame(rows, columns=["depot", "site", "quantity"])


@pytest.fixture
def folder(tmp_path):
    demand = "site,item,quantity,received|Ash,rice,3,1|Birch,rice,10,0"
    routes = PLAIN["routes"].replace("8,3", "closed,")
    return save_plain(tmp_path, demand=demand, routes=routes)


def test_lists_add_up_even_over_a_route_that_has_closed(folder):
    lists = [sent(("North", "Birch", 4), ("South", "Ash", 1)), sent(("north", "Ash", 3))]
    for source in (folder, quietly(folder).to_dataset()):
        read = quietly(source, sent=lists)
        assert read.stock.tolist() == [[0], [3]]
        assert (read.demand.tolist(), read.received.tolist()) == ([[3], [10]], [[5], [4]])
        assert read.stock.dtype == read.received.dtype == "int64"


def test_fractions_leave_no_rounding_error(folder):
    read = quietly(folder, sent=[sent(("South", "Ash", 3.7)), sent(("South", "Ash", 0.3))])
    assert read.stock.tolist() == [[7], [0]]
    assert quietly(folder, sent=sent(("South", "Ash", 3.7))).in_parts().stock[1, 0] == 3


@pytest.mark.parametrize(
    ("lists", "fault"),
    [
        ([sent(("North", "Oak", 1))], 'row 0: site "Oak" is unknown'),
        (
            [sent(("North", "Ash", 1), ("South", "Ash", 5))],
            'row 1: "South" sent 5 of "rice", but its stock is 4.',
        ),
        ([sent(("South", "Ash", 3)), sent(("South", "Birch", 2))], "is 1 after the earlier lists"),
    ],
)
def test_faults(lists, fault, folder):
    (found,) = faults_of(folder, sent=lists)
    assert fault in found


def test_the_same_list_twice_is_told(folder):
    assert "the same" in told(folder, sent=[sent(("North", "Ash", 1))] * 2)[1]
