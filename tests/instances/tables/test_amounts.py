"""Lots, units, dates, fractions, receipts and people."""

import datetime

import pytest

from support.tables import (
    PLAIN,
    assert_plain,
    faults_of,
    headed,
    quietly,
    save_plain,
    told,
    workbook_of,
)


def in_units(held, needed):
    return {
        "stock": f'depot,item,quantity,UoM|North,rice,7,"{held}"|South,rice,4,"{held}"',
        "demand": f'site,item,quantity,Unit|Ash,rice,3,"{needed}"|Birch,rice,10,',
    }


@pytest.mark.parametrize(
    "spellings",
    [
        ("kg", "Kilograms"),
        ("MT", "metric tons"),
        ("EA", "pcs."),
        ("BX", "boxes"),
        ("m³", "CBM"),
        ("sack (25 kg)", "25kg Sacks"),
        ("bag", "bag of 50 kg"),
        ("Bowl", "bowls"),
    ],
)
def test_spellings_of_one_unit(spellings, tmp_path):
    assert quietly(save_plain(tmp_path, **in_units(*spellings))).unit == spellings[:1]


@pytest.mark.parametrize(
    ("tables", "names"),
    [
        (in_units("kg", "sack (25 kg)"), ("kg", "sack (25 kg)")),
        (in_units("25 kg bag", "50 kg bag"), ("25 kg bag", "50 kg bag")),
        (in_units("bowl", "cup"), ("bowl", "cup")),
        (
            in_units("", "box")
            | {"stock": "depot,item,qty,Base Unit of Measure|North,rice,7,KG|South,rice,4,KG"},
            ("KG", "box"),
        ),
        (
            headed("stock", "depot,item,Qty (tubs)") | headed("demand", "site,item,Sacks needed"),
            ("tubs", "Sacks"),
        ),
        (
            headed("stock", "depot,item,Qty (MT)") | headed("demand", "site,item,need_litres"),
            ("MT", "litres"),
        ),
        (
            headed("stock", "depot,item,qty|,,litres") | {"items": "item,unit|rice,kg"},
            ("litres", "kg"),
        ),
        (
            {"stock": "depot,item,qty,unit|North,rice,7,kg|North,rice,1,l|South,rice,4,kg"},
            ("kg", '"l"'),
        ),
        (
            {
                "stock": "depot,rice (kg)|North,7|South,4",
                "demand": "site,rice (bags)|Ash,3|Birch,1",
            },
            ("kg", "bags"),
        ),
        (in_units("kg", "bags") | {"stock": "depot,rice (kg)|North,7|South,4"}, ("kg", "bags")),
    ],
)
def test_two_units_for_one_item_are_a_fault(tables, names, tmp_path):
    (fault,) = faults_of(save_plain(tmp_path, **tables))
    assert all(name in fault for name in ("rice", *names))


def test_units_under_an_unknown_heading_are_told(tmp_path):
    stock = "depot,item,qty,Packed as|North,rice,7,25 kg bag|South,rice,4,50 kg bag"
    assert '--columns stock.unit="Packed as"' in told(save_plain(tmp_path, stock=stock))[1]
    assert "not converted" in faults_of(tmp_path, columns={"stock.unit": "Packed as"})[0]


def test_a_percentage_is_not_what_was_received(tmp_path):
    demand = "site,item,qty,Received (%)|Ash,rice,3,100|Birch,rice,10,20"
    read, notices = told(save_plain(tmp_path, demand=demand))
    assert not read.received.any()
    assert '"Received (%)" counts only if it holds quantities' in notices


@pytest.mark.parametrize(("first", "second"), [(2**53 - 1, 1), (2**50, 0.5)])
def test_a_total_that_cannot_be_counted_names_its_row(first, second, tmp_path):
    stock = f"depot,item,qty|North,oil,1|North,rice,{first}|South,rice,{second}"
    (fault,) = faults_of(save_plain(tmp_path, stock=stock))
    assert fault.startswith('stock.csv, row 3: the quantities of "rice" add up to')


def test_wards_are_no_units(tmp_path):
    demand = "site,Unit,item,qty|Ash,Surgery,rice,3|Birch,Maternity,rice,10"
    read, notices = told(save_plain(tmp_path, demand=demand))
    assert read.unit is None
    assert 'demand.csv: the column "Unit"' in notices


def test_lots_and_requests_add_up(tmp_path):
    stock = "depot,item,Lot,qty|North,rice,a,3|North,rice,b,4|North,rice,Total,7|South,rice,c,4"
    demand = "site,Request date,qty|Ash,2031-05-01,3|Birch,2031-05-01,5|Birch,2031-05-02,5"
    assert_plain(quietly(save_plain(tmp_path, stock=stock, demand=demand)))


def test_different_prices_give_the_weighted_mean(tmp_path):
    stock = "depot,item,qty,price|North,rice,6,1|North,rice,0,99|North,rice,2,5|South,rice,4,3"
    read, notices = told(save_plain(tmp_path, stock=stock))
    assert read.unit_cost.tolist() == [[2], [3]]
    assert "weighted mean" in notices


def test_a_double_paste_is_counted_and_told(tmp_path):
    read, notices = told(save_plain(tmp_path, stock=PLAIN["stock"] + "|South,rice,4"))
    assert read.stock.tolist() == [[7], [8]]
    assert notices.startswith("stock.csv, row 4: a duplicate of row 3")


def test_stock_that_only_a_date_tells_apart_is_told(tmp_path):
    stock = "depot,item,qty,date|North,rice,3,2031-01-05|North,rice,4,2031-02-05|South,rice,4"
    assert "row 2: rows with the same depot and item" in told(save_plain(tmp_path, stock=stock))[1]


@pytest.mark.parametrize(
    ("good", "past"),
    [
        ("2099-01-31", "2011-03-31"),
        ("31/01/2099", "04/03/2011"),
        ("1/31/2099", "3/4/11 0:00"),
        ("Jan 2099", "03/2011"),
        ("", "40633"),
        ("n/a", "31-MAR-11"),
        ("31/Jan/2099", "01/Feb/2011"),
    ],
)
def test_expired_lots_are_counted_and_told(good, past, tmp_path):
    stock = f"depot,item,quantity,Best before|North,rice,7,{good}|South,rice,4,{past}"
    read, notices = told(save_plain(tmp_path, stock=stock))
    assert_plain(read)
    assert "row 3 (quantity 4" in notices
    assert "row 2" not in notices


def test_a_workbook_has_real_dates(tmp_path):
    book = workbook_of({name: text.replace("|", "\n") for name, text in PLAIN.items()})
    book["stock"]["D1"], book["stock"]["D2"] = "Expiry", datetime.date(2011, 3, 31)
    book.save(tmp_path / "book.xlsx")
    assert "row 2 (quantity 7" in told(tmp_path)[1]


def test_fractions_are_planned_in_parts(tmp_path):
    stock = "depot,item,lot,Qty (t)|North,rice,a,0.1|North,rice,b,0.2|South,rice,c,4.25"
    read = quietly(save_plain(tmp_path, stock=stock))
    assert (read.stock.tolist(), read.parts.tolist()) == ([[0.3], [4.25]], [100])
    assert read.in_parts().stock.tolist() == [[30], [425]]


@pytest.mark.parametrize(
    ("heading", "typed", "doubt"), [("tonnes", "6.250", ""), ("qty", "6.125", "as a fraction")]
)
def test_three_decimals_need_not_be_thousands(heading, typed, doubt, tmp_path):
    read, notices = told(
        save_plain(tmp_path, stock=f"depot,item,{heading}|North,rice,{typed}|South,rice,4")
    )
    assert read.stock[0, 0] == float(typed)
    assert doubt in notices if doubt else not notices


@pytest.mark.parametrize(
    "demand",
    [
        "site,item,Needed,Distributed|Ash,rice,3,1|Birch,rice,10,",
        "site,item,Quantity required,Quantity sent|Ash,rice,3,1|Birch,rice,10,0",
        "#loc,#item,#item+needed,#item+num+delivered|Ash,rice,3,1|Birch,rice,10,0",
        "site,item,Gap,Already received|Ash,rice,2,1|Birch,rice,10,0",
    ],
)
def test_what_was_received(demand, tmp_path):
    read = told(save_plain(tmp_path, demand=demand))[0]
    assert_plain(read)
    assert read.received.tolist() == [[1], [0]]


@pytest.mark.parametrize(
    ("items", "needed", "importance"),
    [
        ("item,persons served|rice,0.1|tarp,7", [[30, 1], [500, 8]], [0.1, 7]),
        ("item,importance,People per kit|rice,2,5|tarp,1,3", [[1, 1], [10, 17]], [2, 1]),
        ("item,per person|rice,1.1", [[4], [55]], [1]),
    ],
)
def test_need_as_people(items, needed, importance, tmp_path):
    read = quietly(
        save_plain(tmp_path, demand="Village,People affected|Ash,3|Birch,50", items=items)
    )
    assert (read.demand.tolist(), read.importance.tolist()) == (needed, importance)


@pytest.mark.parametrize("items", [None, "item,priority|rice,2", "item,persons served|rice,0"])
def test_people_need_the_persons_served(items, tmp_path):
    (fault,) = faults_of(save_plain(tmp_path, demand="site,people|Ash,3|Birch,50", items=items))
    assert "persons served" in fault


def test_the_rest_of_a_national_table_or_a_catalogue_is_set_aside(tmp_path):
    sites = "Admin2,INFORM Severity|Oak,No data|Birch,5|Oak,2|Ash,3"
    read, notices = told(save_plain(tmp_path, sites=sites, items="item,load|soap,?|rice,1"))
    assert (read.severity.tolist(), read.items) == ([3, 5], ("rice",))
    assert '"Oak"' in notices
    assert 'Did you mean "rcie"?' in faults_of(save_plain(tmp_path, items="item,load|rcie,2"))[0]
