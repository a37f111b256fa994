"""What `1,200` and its like mean."""

import pytest

from aidfront.instances.errors import InputWarning
from aidfront.instances.sources import load_scenario
from support.tables import edited, faults_of, quietly, save_folder, text_from, told


def stock_of(folder, delimiter, quantities, prices=("1", "1", "1", "1")):
    keys = [(depot, item) for depot in ("North", "South") for item in ("water", "tents")]
    rows = [(*key, *cells) for key, *cells in zip(keys, quantities, prices, strict=True)]
    header = ("depot", "item", "quantity", "unit_cost")
    return save_folder(folder, stock=text_from([header, *rows], delimiter))


@pytest.mark.parametrize(
    ("delimiter", "quantity", "other_price", "meant"),
    [
        (",", "1,200", "1", 1200),
        ("\t", "1,200", "2.5", 1200),
        ("\t", "1.200", "2,5", 1200),
        (";", "12,000", "2,5", 12),
        (";", "12.000", "2.5", 12),
        (";", "1,200,000", "1", 1_200_000),
        (";", "1.200.000", "1", 1_200_000),
        (";", "1.200,00", "1", 1200),
        (";", "12,00,000", "1", 1_200_000),
        (",", "1 200", "1", 1200),
        (",", "1200.0", "1", 1200),
        (",", "١٢٠٠", "1", 1200),
        (",", "１２００", "1", 1200),
        (",", "9007199254740000", "1", 9_007_199_254_740_000),
    ],
)
def test_the_whole_file_decides(delimiter, quantity, other_price, meant, tmp_path):
    folder = stock_of(tmp_path, delimiter, [quantity, 1, 1, 1], [1, 1, 1, other_price])
    assert quietly(folder).stock[0, 0] == meant


@pytest.mark.parametrize(("delimiter", "text"), [("\t", "1,200"), (";", "1,200"), (",", "1.200")])
def test_a_quantity_that_cannot_be_known_is_refused(delimiter, text, tmp_path):
    (fault,) = faults_of(stock_of(tmp_path, delimiter, [1, text, 1, 1]))
    assert fault.startswith(f'stock.csv, row 3: quantity "{text}" is ambiguous')


def test_a_price_that_cannot_be_known_is_refused(tmp_path):
    (fault,) = faults_of(stock_of(tmp_path, ";", [1, 1, 1, 1], ["1,200", 1, 1, 1]))
    assert "whether it is 1200 or 1.2" in fault


def test_a_habit_of_grouping_is_read_and_told(tmp_path):
    with pytest.warns(InputWarning, match='"1.200" is read as 1200'):
        read = load_scenario(stock_of(tmp_path, "\t", ["1.200", "3.450", "2.000", "7.001"]))
    assert read.stock.tolist() == [[1200, 3450], [2000, 7001]]


def test_two_decimal_marks_in_one_column_are_refused(tmp_path):
    (fault,) = faults_of(stock_of(tmp_path, ";", [1, 1, 1, 1], ["2.5", "3.5", "4,5", 1]))
    assert fault.startswith('stock.csv, row 4: unit_cost "4,5" has another decimal mark')


def test_one_currency_is_read_and_two_are_refused(tmp_path):
    folder = stock_of(tmp_path, ",", [1, 1, 1, 1], ["$2.50", "$1,300.00", "$ 4", 5])
    assert quietly(folder).unit_cost.tolist() == [[2.5, 1300], [4, 5]]
    (fault,) = faults_of(stock_of(tmp_path, ",", [1, 1, 1, 1], ["$2", "3 €", 1, 1]))
    assert "mixes currencies" in fault


def test_a_number_split_by_its_own_comma_is_refused(tmp_path):
    (fault,) = faults_of(save_folder(tmp_path, **edited("demand", "water,4", "water,4,000")))
    assert fault.startswith("demand.csv, row 2: the row has more cells than the header")


@pytest.mark.parametrize(
    "table",
    [
        edited("stock", "water,6,1", "water,1,200,"),
        edited("stock", "water,6,1", "water,1,200,$2"),
        {"demand": "site,water,tents\nAsh,1,900,\nBirch,3,3\nCedar,2,\n"},
    ],
)
def test_a_split_number_is_refused_when_its_half_fills_the_next_column(tmp_path, table):
    (fault,) = faults_of(save_folder(tmp_path, **table))
    assert "row 2: the row has more cells than the header" in fault


@pytest.mark.parametrize(("rest", "price"), [("200,donated", 200), ("20,", 20)])
def test_a_note_or_a_stray_comma_is_no_split_number(tmp_path, rest, price):
    read = told(save_folder(tmp_path, **edited("stock", "water,6,1", f"water,6,{rest}")))[0]
    assert (read.stock[0, 0], read.unit_cost[0, 0]) == (6, price)


@pytest.mark.parametrize(
    "text", ["about 4", "4 or 5", "NaN", "inf", "#DIV/0!", "2:30", "4_0", "1-2"]
)
def test_what_is_no_number_is_refused(text, tmp_path):
    folder = save_folder(tmp_path, **edited("demand", "water,4", f"water,{text}"))
    assert faults_of(folder) == (f'demand.csv, row 2: quantity "{text}" is not a number.',)
