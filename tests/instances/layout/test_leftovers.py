"""Columns without a role: what is plain is applied and told, and the rest is asked about."""

import re

import numpy as np
import pytest

import aidfront
from support.exports import (
    EXPORTS,
    counted,
    ledger,
    marked,
    save_ods,
    save_xls,
    stock,
    texts_of,
    with_semicolons,
)
from support.tables import PLAIN, assert_plain, faults_of, quietly, save_plain, told, workbook_of

CASES = [pytest.param(*it, id=f"{n}-{it[1]}") for n, it in enumerate(EXPORTS)]
MONTHS = {
    "demand": "Mes,site,item,qty|enero 2027,Ash,rice,1|enero 2027,Birch,rice,2"
    "|febrero 2027,Ash,rice,3|febrero 2027,Birch,rice,10"
}


def options_in(text):
    """Each `--only` that a message offers, as the argument of that name."""
    return [{column: value} for column, value in re.findall(r'--only "([^=]*)=([^"]*)"', text)]


@pytest.mark.parametrize(("tables", "word"), CASES)
def test_an_export_is_read_as_it_is_meant(tables, word, tmp_path):
    read, notices = told(save_plain(tmp_path, **tables))
    assert_plain(read)
    assert word in notices if word else not notices


@pytest.mark.parametrize("every", [20, pytest.param(1, marks=pytest.mark.slow)])
def test_it_is_read_alike_however_it_is_saved(every, tmp_path):
    for at, (tables, word) in enumerate(EXPORTS[::every]):
        texts, folder = texts_of(tables), tmp_path / str(at)
        folder.mkdir()
        for name, text in texts.items():
            (folder / f"{name}.csv").write_bytes(with_semicolons(text))
        workbook_of(texts).save(book := tmp_path / "a.xlsx")
        others = save_xls(tmp_path / "a.xls", texts), save_ods(tmp_path / "a.ods", texts)
        for source in (folder, book, *others):
            read, notices = told(source)
            assert_plain(read)
            assert word in notices if word else not notices, (source, tables)


@pytest.mark.parametrize(
    ("table", "heading", "value"),
    [
        ("stock", "Status", "Partly damaged"),
        ("stock", "Zustand", "gesperrt"),
        ("stock", "Remarks", "two bags damaged"),
        ("stock", "Status code", "1"),
        ("stock", "Notes", "do not use"),
        ("stock", "Notes", "eaten by rats"),
        ("stock", "Owner name", "UNICEF"),
        ("stock", "Description", "rice - EXPIRED"),
        ("stock", "Counted by", "Ama"),
        ("demand", "Scenario name", "Worst case"),
        ("demand", "Status", "Closed"),
        ("demand", "House", "Damaged"),
        ("demand", "Road open", "no"),
        ("demand", "Group", "Women"),
    ],
)
def test_what_is_not_plain_counts_and_the_warning_settles_it(table, heading, value, tmp_path):
    folder = save_plain(tmp_path, **marked(table, heading, "", value))
    read, notices = told(folder)
    assert getattr(read, table).max() > 900
    assert heading in notices
    assert value in notices
    assert options_in(notices)
    assert_plain(quietly(folder, only={f"{table}.{heading}": ""}))
    assert getattr(quietly(folder, only={heading: "*"}), table).max() > 900


@pytest.mark.parametrize(
    ("tables", "word", "choices"),
    [
        (MONTHS, "Mes", {"only": {"demand.Mes": "latest"}}),
        (MONTHS, "enero 2027", {"only": {"Mes": "Febrero 2027"}}),
        (counted("Count date", "03/02/2027", "02/03/2027"), "dmy", {"columns": {"dates": "dmy"}}),
        (counted("Count date", "02/03/2027", "03/02/2027"), "mdy", {"columns": {"dates": "mdy"}}),
        (
            counted("Count date", "spring", "2027-03-02"),
            "spring",
            {"only": {"Count date": "2027-03-02"}},
        ),
        (
            {"stock": ledger("Movement", "IN", "OUT")["stock"] + "|South,rice,Transfer,2"},
            "Transfer",
            {"only": {"stock.Movement": "in,out"}},
        ),
        (
            {"demand": "Site code,site,item,qty|1,Ash,rice,3|2,Birch,rice,4|7,Birch,rice,6"},
            "Birch",
            {"only": {"demand.Site code": "*"}},
        ),
        (
            {"demand": "Province,site,item,qty|Sud,Ash,rice,3|Sud,Birch,rice,4|Est,Birch,rice,6"},
            "Est",
            {"only": {"demand.Province": "*"}},
        ),
    ],
)
def test_a_question_is_a_fault_that_an_option_answers(tables, word, choices, tmp_path):
    (fault,) = faults_of(save_plain(tmp_path, **tables))
    assert word in fault
    assert_plain(told(tmp_path, **choices)[0])


def test_periods_may_be_added_up(tmp_path):
    add_up = options_in(faults_of(save_plain(tmp_path, **MONTHS))[0])[-1]
    assert quietly(tmp_path, only=add_up).demand.tolist() == [[4], [12]]


@pytest.mark.parametrize(
    "rows",
    [
        "Received,depot,item,qty|2027-01-20,North,rice,3|2027-01-25,North,rice,4|2027-01-20,South,rice,1"
        "|2027-01-25,South,rice,3",
        "Count date,Lot,depot,item,qty|2027-01-20,a,North,rice,3|2027-01-25,b,North,rice,4"
        "|2027-01-25,c,South,rice,4",
    ],
)
def test_dated_lots_still_add_up(rows, tmp_path):
    assert_plain(told(save_plain(tmp_path, stock=rows))[0])


def test_a_lot_that_its_latest_count_calls_damaged_is_gone(tmp_path):
    rows = "Count date,depot,item,qty,Status|2027-01-20,North,rice,7,OK|2027-01-20,South,rice,4,OK"
    rows += "|2027-01-27,North,rice,7,OK|2027-01-27,South,rice,4,Damaged"
    assert told(save_plain(tmp_path, stock=rows))[0].stock.tolist() == [[7], [0]]


@pytest.mark.parametrize(
    ("tables", "word"),
    [
        (stock("quantity,Comment", "7,", "4,fumigation pending"), "fumigation pending"),
        (stock("quantity,Ayrılmış", "7,2", "4,1"), '"reserved"'),
        ({"demand": "Date,site,rice|1/5/27,Ash,3|1/5/27,Birch,4|9/5/27,Birch,6"}, "added up"),
        ({"stock": "Ref,depot,qty|GRN1,North,5|WB2,North,2|GRN3,South,4"}, "WB2"),
        ({"vehicles": "vehicle,capacity,Kennung|big,8,B 12|small,2,B 40"}, "any number"),
        ({"stock": "depot,item,qty,|North,rice,7,|South,rice,4,damaged"}, '"unnamed 4"'),
        ({"depots": "depot,lat,lon,Status|North,1,1,Open|South,2,2,Closed"}, '"Closed"'),
        (
            {"demand": "lat,lon,site,item,qty|1,1,Ash,rice,3|2,2,Birch,rice,4|7,7,Birch,rice,6"},
            "two",
        ),
        (
            {"stock": "ID,Date,depot,rice|a,1/2/27,North,3|b,9/2/27,North,4|c,,South,4"},
            "latest",
        ),
    ],
)
def test_other_doubts_are_told(tables, word, tmp_path):
    read, notices = told(save_plain(tmp_path, **tables))
    assert_plain(read)
    assert word in notices


def test_a_named_column_comes_off_the_stock(tmp_path):
    folder = save_plain(tmp_path, **stock("Balance,Ayrılmış", "9,2", "5,1"))
    assert_plain(told(folder, columns={"stock.reserved": "Ayrılmış"})[0])


def test_columns_that_only_describe_get_a_notice_but_no_warning(tmp_path):
    folder = save_plain(tmp_path, **stock("quantity,Lot,Category", "7,a,Food", "4,b,Food"))
    assert_plain(quietly(folder))
    (notice,) = aidfront.check(folder)["notices"]
    assert notice["text"].endswith('"Lot" and "Category".')


def test_a_status_that_was_never_worked_out_is_told(tmp_path):
    book = workbook_of(texts_of(stock("quantity,Status", "7,OK", "4,OK")))
    book["stock"]["D3"] = '=IF(C3<5,"Damaged","OK")'
    book.save(tmp_path / "a.xlsx")
    assert 'row 3: "Status" is an error or a formula' in told(tmp_path / "a.xlsx")[1]


def test_an_error_under_reserved_is_no_zero(tmp_path):
    (fault,) = faults_of(save_plain(tmp_path, **stock("quantity,Reserved", "7,#N/A", "4,")))
    assert '"#N/A" is not a number' in fault


def test_a_status_beside_a_grid_is_not_also_called_unread(tmp_path):
    grid = "depot,Status,rice|North,Good,7|South,Good,4|South,Damaged,9"
    read, notices = told(save_plain(tmp_path, stock=grid))
    assert_plain(read)
    assert "not read" not in notices


def test_a_ledger_cannot_issue_more_than_it_received(tmp_path):
    rows = "depot,item,Movement,qty|North,rice,in,3|North,rice,out,5|South,rice,in,4"
    assert "row 3: 2 more went out" in faults_of(save_plain(tmp_path, stock=rows))[0]


def test_a_depot_whose_lots_are_all_left_out_holds_nothing(tmp_path):
    folder = save_plain(tmp_path, **stock("quantity,Status", "7,Good", "4,Wet"))
    read = quietly(folder, only={"stock.Status": "good"})
    assert (read.depots, read.stock.tolist()) == (("North", "South"), [[7], [0]])


def test_a_lot_in_transit_counts_from_its_day(tmp_path):
    read = quietly(
        save_plain(tmp_path, **stock("quantity,Status,arrives", "7,OK,", "4,En route,3")),
        only={"Status": "*"},
    )
    assert (
        told(save_plain(tmp_path, **stock("quantity,Status,arrives", "7,OK,", "4,In transit,3")))[
            0
        ].arriving.tolist()
        == read.arriving.tolist()
        == [[[0], [4]]]
    )


@pytest.mark.parametrize(
    ("only", "fault"),
    [
        ({"stock.Statsu": "Good"}, '--only: the stock table has no column "Statsu". Did you mean'),
        ({"stock.Status": "God"}, 'no row is left: "Status" has "Good" and "Wet"'),
    ],
)
def test_a_choice_that_fits_nothing_is_a_fault(only, fault, tmp_path):
    folder = save_plain(tmp_path, **stock("quantity,Status", "7,Good", "4,Wet"))
    assert fault in faults_of(folder, only=only)[0]


@pytest.mark.parametrize(
    ("heading", "good", "shut"),
    [
        ("Passable", "yes", "no"),
        ("blocked", "0", "1"),
        ("Road condition", "Open", "Impassable (bridge down)"),
        ("Praticabilité", "Praticable", "Route coupée"),
        ("Vía", "Abierta", "No transitable"),
        ("Notes", "", "washed out"),
        ("Status", "Open", "Closed due to flooding"),
    ],
)
def test_a_marked_road_is_closed(heading, good, shut, tmp_path):
    header, *rows = PLAIN["routes"].split("|")
    rows = [f"{row},{shut if at == 1 else good}" for at, row in enumerate(rows)]
    read, notices = told(save_plain(tmp_path, routes="|".join([f"{header},{heading}", *rows])))
    assert read.route_open[..., 0].tolist() == [[True, False], [True, True]]
    assert notices.startswith(f'routes.csv, row 3: "{heading}" is "{shut}", so the route is closed')
    assert not read.rate_names


@pytest.mark.parametrize(
    ("figures", "is_open"), [("99999,3", 0), ("1e9,1e9", 0), ("8,1e6", 1), ("99,3", 1)]
)
def test_a_figure_that_stands_for_no_road(figures, is_open, tmp_path):
    read = told(save_plain(tmp_path, routes=PLAIN["routes"].replace("8,3", figures)))[0]
    assert read.route_open[..., 0].tolist() == [[1, is_open], [1, 1]]


def test_each_direction_has_its_own_figures(tmp_path):
    roads = "from,to,time,cost|North,Ash,5,1|Ash,North,2,1|Ash,Birch,1,1|South,Birch,3,1"
    read = told(save_plain(tmp_path, routes=None, network=roads))[0]
    assert read.lane_time.tolist() == [[5, 6], [4, 3]]


def test_a_matrix_of_all_places_gives_the_legs(tmp_path):
    grid = ",North,South,Ash,Birch|North,,{},{},{}|South,{},,{},{}|Ash,{},{},,{}|Birch,{},{},{},"
    time, cost = grid.format(9, 2, 8, 9, 6, 4, 2, 6, 7, 8, 4, 5), grid.format(*"973919711391")
    read = quietly(save_plain(tmp_path, routes=None, time=time, cost=cost))
    assert_plain(read)
    legs = dict(zip(zip(read.road_from, read.road_to, strict=True), read.road_time, strict=True))
    assert (legs["Ash", "Birch"], legs["Birch", "Ash"], len(legs)) == (7, 5, 12)


@pytest.mark.parametrize(
    "vehicles",
    [
        "Type,Reg. no,Payload,Base|truck,AB 12,8,North|truck,AB 13,8,North|van,C 4,2,South",
        "Immatriculation,Charge utile,Base|12-AB,8,North|13-AB,8,North|4-C,2,South",
        "ID,Type,capacity,depot|1,truck,8,North|2,truck,8,North|3,van,2,South",
        "vehicle,capacity,depot|ABC-123,8,North|ABD-456,8,North|ACE-789,2,South",
        "vehicle,capacity,depot|TRK-001,8,North|TRK-002,8,North|VAN-001,2,South",
        "vehicle,capacity,depot|Camión 1,8,North|Camión 2,8,North|Furgón,2,South",
        "Vehículo,Chofer,Capacidad,Base|camión,Ana,8,North|camión,Luz,8,North|van,Teo,2,South",
        "Fleet no,capacity,depot,État|1,8,North,|2,8,North,|3,,North,En panne|4,2,South,En service",
        "vehicle,capacity,depot,count,State|a,8,North,2,OK|b,5,North,1,Out of service|c,2,South,1,",
        "vehicle,capacity,depot,count,Status|a,8,North,2,OK|b,5,North,1,Off road|c,2,South,1,",
        "vehicle,capacity,depot,count,Operativo|a,8,North,2,si|b,5,North,1,no|c,2,South,1,si",
    ],
)
def test_a_fleet_list_has_only_its_working_vehicles(vehicles, tmp_path):
    read = told(save_plain(tmp_path, vehicles=vehicles))[0]
    assert (read.vehicle_count * read.vehicle_capacity).sum(axis=1).tolist() == [16, 2]


def test_models_are_no_plates_and_a_plate_has_one_depot(tmp_path):
    read = quietly(save_plain(tmp_path, vehicles="vehicle,capacity|MAN 630,8|Type 1,2|Type 2,3"))
    assert np.isinf(read.vehicle_count).all()
    assert "any number" in told(save_plain(tmp_path, vehicles="vehicle,capacity|MB 1017,8"))[1]
    (fault,) = faults_of(save_plain(tmp_path, vehicles="Plate,capacity|AB 12,8"))
    assert "cannot stand at every depot" in fault


def test_a_fault_in_one_part_of_a_table_names_that_part(tmp_path):
    parts = {"stock North": "item,qty|rice,7", "stock South": "May|item,qty|rice,4|rice,x"}
    (fault,) = faults_of(save_plain(tmp_path, stock=None, **parts))
    assert fault.startswith('stock South.csv, row 4: quantity "x"')


@pytest.mark.parametrize(
    "tables",
    [
        {"stock": None, "stock 2026": "item,qty|rice,7", "stock 2027": "item,qty|rice,4"},
        {"stock": None, "North": "item,qty|,kg|rice,7", "South": "item,qty|,g|rice,4"},
        {"stock": "depot,item,qty|North,rice,7|,rice,4"},
    ],
)
def test_what_only_looks_like_parts_or_groups_is_refused(tables, tmp_path):
    assert faults_of(save_plain(tmp_path, **tables))


def test_an_empty_table_is_the_only_fault(tmp_path):
    tables = {"stock": "depot,item,qty", "routes": None, "network": "from,to,time,cost|A,Ash,1,1"}
    assert faults_of(save_plain(tmp_path, **tables)) == (
        "stock.csv: the table has a header but no rows.",
    )
