"""What is refused, what is assumed aloud, and what an empty cell or a repeated row means."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from aidfront.instances.errors import InputError, InputWarning
from aidfront.instances.sources import load_scenario
from support.scenarios import worked_scenario
from support.tables import WORKED, assert_same, edited, faults_of, quietly, save_folder


def test_one_list_names_every_fault_with_file_and_row(cli, tmp_path):
    folder = save_folder(
        tmp_path,
        stock=WORKED["stock"].replace("water,6", "water,-6"),
        demand=WORKED["demand"].replace("tents,2", "tents,2.5001"),
        routes=WORKED["routes"].replace("South,Birch", "South,Brich"),
        sites="site,rank\nAsh,1\n",
    )
    outcome = cli("solve", folder, "-o", tmp_path / "plans.nc")
    assert (outcome.status, outcome.out) == (2, "")
    assert not (tmp_path / "plans.nc").exists()
    starts = [
        'stock.csv, row 2: quantity "-6" is negative.',
        'demand.csv, row 3: quantity "2.5001" has more than three decimals.',
        'sites.csv, row 1: the column "severity" is missing.',
        'routes.csv, row 6: site "Brich" is unknown: it is not in demand. Did you mean "Birch"?',
    ]
    lines = outcome.err.splitlines()[1:]
    assert len(lines) == len(starts)
    assert all(line.strip().startswith(start) for line, start in zip(lines, starts, strict=True))


def test_row_numbers_count_titles_and_empty_rows(tmp_path):
    demand = "sep=,\nNeeds\n\n" + WORKED["demand"].replace("Cedar,water,2", "\nCedar,water,-2")
    assert faults_of(save_folder(tmp_path, demand=demand))[0].startswith("demand.csv, row 10:")


@pytest.mark.parametrize(
    ("tables", "fault"),
    [
        (edited("routes", "Ash,2,5", "Ash,,5"), "routes.csv, row 2: time has no figure"),
        (edited("routes", "Ash,2,5", "Ash,-,5"), "routes.csv, row 2: time has no figure"),
        (edited("routes", "Ash,2,5", "Ash,2,"), "routes.csv, row 2: cost has no figure"),
        (edited("routes", "Ash,2,5", "Ash,2,none"), "routes.csv, row 2: cost has no figure"),
        (edited("sites", "Birch,3", "Birch,"), "sites.csv, row 3: severity is empty"),
        (edited("sites", "Birch,3\n", ""), 'demand.csv, row 4: site "Birch" has no severity'),
        (edited("demand", "Ash,tents", ",tents"), "demand.csv, row 3: site is empty"),
        (edited("demand", "Ash,tents", "#REF!,tents"), "row 3: site is the spreadsheet error"),
        (edited("demand", "Ash,tents", "Ash,tnets"), 'Did you mean "tents"?'),
        (edited("stock", "North,tents", "Nort,tents"), 'Did you mean "North"?'),
        (edited("items", "importance", "importnace"), 'Did you mean "importance"?'),
        (edited("stock", "unit_cost", "Quantity"), "could each be the quantity"),
        (edited("demand", "Ash,tents", '"Ash,tents'), 'row 3: a quote (") opens here'),
        ({"sites": "site,severity\nAsh,0\nBirch,0\nCedar,0"}, "every severity is 0"),
        ({"stock": ""}, "stock.csv: the table is empty"),
        ({"demand": "site,item,quantity\n"}, "demand.csv: the table has a header but no rows"),
        ({"demand": None}, 'the file "demand.csv" is missing'),
        ({"demand": None, "demnad": WORKED["demand"]}, 'Did you mean "demand"?'),
        ({"stock.tsv": WORKED["stock"]}, "could each be the stock table"),
        ({"sites": None, "sites.xlsb": "x"}, "sites.xlsb: this kind of file cannot be read"),
        ({"stock": b"PK\x03\x04"}, "stock.csv: this is not a text file"),
    ],
)
def test_faults(tables, fault, tmp_path):
    assert any(fault in line for line in faults_of(save_folder(tmp_path, **tables)))


@pytest.mark.parametrize("table", ["routes", "sites", "items"])
def test_a_repeated_row_is_a_fault_where_it_cannot_add_up(table, tmp_path):
    rows = WORKED[table].splitlines()
    (fault,) = faults_of(save_folder(tmp_path, **{table: WORKED[table] + rows[1]}))
    assert fault.startswith(f"{table}.csv, row {len(rows) + 1}: duplicate of row 2")


@pytest.mark.parametrize(
    ("tables", "doubt", "name", "values"),
    [
        (edited("stock", "water,6", "water,"), "row 2: quantity is empty", "stock", [0, 1]),
        (edited("stock", "6,1", "6,"), "row 2: unit_cost is empty", "unit_cost", [0, 20]),
        (
            edited("stock", "unit_cost", "Tarif"),
            "--columns stock.unit_cost",
            "unit_cost",
            [0, 0],
        ),
        (edited("stock", "unit_cost", "Cost USD"), "price of one unit", "unit_cost", [1, 20]),
        (edited("demand", "quantity", "qty (000)"), "not in thousands", "demand", [4, 2]),
        ({"demand": WORKED["demand"] + ",,14"}, "row 7: the last row has no", "demand", [4, 2]),
        (edited("items", "3,4", ",4"), "row 3: load is empty", "unit_time", [2, 2]),
        (edited("items", "3,4", "3,"), "row 3: importance is empty", "importance", [1, 1]),
        (edited("items", "tents,3,4", ""), '"tents": not in items.csv', "importance", [1, 1]),
        (edited("routes", "Ash,2,5", "Ash,,"), "taken to be closed", "route_open", [0, 0]),
        (edited("routes", "Ash,2,5", "Ash,n/a,n/a"), "taken to be closed", "route_open", [0, 0]),
        (edited("sites", "severity", "Priority"), "a higher number counts", "severity", [5, 3]),
        ({"items": ""}, "all items count alike", "importance", [1, 1]),
        ({"sites": "site,severity"}, "all sites count alike", "severity", [1, 1]),
        ({"sites": None, "Sheet4": WORKED["sites"]}, 'not read: "Sheet4', "severity", [1, 1]),
        (
            {"demand": "site,item,Units,Amount\nAsh,water,4,40\nAsh,tents,2,20"},
            '"Amount" is read as the quantity',
            "demand",
            [40, 20],
        ),
    ],
)
def test_assumptions_are_told(tables, doubt, name, values, tmp_path):
    with pytest.warns(InputWarning) as notices:
        read = load_scenario(save_folder(tmp_path, **tables))
    assert any(doubt in str(told.message) for told in notices)
    assert getattr(read, name).ravel()[:2].tolist() == values


def test_a_site_without_routes_is_cut_off(tmp_path):
    folder = save_folder(tmp_path, **edited("routes", "North,Cedar,4,2\n", ""), sites=None)
    with pytest.warns(InputWarning, match='site "Cedar": no route is given'):
        assert not load_scenario(folder).route_open[:, 2].any()


def test_a_closed_row_is_the_same_as_none(tmp_path):
    folder = save_folder(tmp_path, routes=WORKED["routes"] + "South,Cedar,Closed,7")
    assert_same(quietly(folder), worked_scenario())


def test_a_route_for_one_item_wins_and_ignores_the_load(tmp_path):
    routes = (
        "depot,site,item,time,cost\nNorth,Ash,tents,7,8\nNorth,Ash,,2,5\n"
        "North,Birch,,6,1\nNorth,Birch,water,closed,\nSouth,Cedar,,closed,\nSouth,Cedar,tents,0,0"
    )
    read = quietly(save_folder(tmp_path, routes=routes))
    assert read.unit_time[0, :2].tolist() == [[2, 7], [0, 18]]
    assert read.transport_cost[0, :2].tolist() == [[5, 8], [0, 3]]
    assert read.route_open.tolist() == [[[1, 1], [0, 1], [0, 0]], [[0, 0], [0, 0], [0, 1]]]


def test_a_column_that_is_wrong_throughout_does_not_bury_the_other_faults(tmp_path):
    stock = "depot,item,quantity\n" + "".join(f"North,kit {n},-1\n" for n in range(1000))
    faults = faults_of(save_folder(tmp_path, stock=stock + "North,water,x\n"))
    assert len(faults) < 250
    assert any("800 more faults" in fault for fault in faults)
    assert any('row 1002: quantity "x"' in fault for fault in faults)


SCRAPS = st.sampled_from(
    [*',;\t\n\r"\0-#:', "", "Total", "closed", "1,200", "1e999", "site", "item"]
)


@pytest.mark.filterwarnings("ignore::aidfront.InputWarning")
@given(
    st.sampled_from(list(WORKED)),
    st.lists(st.tuples(st.integers(0, 90), st.integers(0, 30), SCRAPS)),
)
def test_a_mangled_table_never_crashes_the_reader(tmp_path_factory, table, edits):
    text = WORKED[table]
    for start, length, scrap in edits:
        text = text[:start] + scrap + text[start + length :]
    try:
        outcome = load_scenario(
            save_folder(tmp_path_factory.mktemp("mangled"), **{table: text})
        ).shape
    except InputError as error:
        outcome = error.faults
    assert outcome
