"""Headings as exports have them, those that the user names, and those that are not read."""

import re

import pytest

from aidfront.instances.layout.leftovers.setting_aside import BUILT_IN
from aidfront.models.objective_names import OBJECTIVES
from support.tables import PLAIN, assert_plain, faults_of, headed, quietly, save_plain, told


@pytest.mark.parametrize(
    "tables",
    [
        headed("stock", "Storage Location,Material Description,Unrestricted"),
        headed("stock", "Whse Name,Product Title,Stock on Hand"),
        headed("stock", "warehouse_id,sku,available_qty"),
        headed("stock", "#loc+name+warehouse,#item+name,#item+num+stock"),
        headed("stock", "Site,ItemName,Total"),
        headed("stock", "Almacén,Producto,Existencias"),
        headed("routes", "Origine,Localité,Durée,Freight rate"),
        headed("demand", "Health facility,NFI,Requested amount"),
        headed("demand", "Ort,Ding,Zahl|#adm3+name,#item+type,#value+num"),
        headed("routes", "OriginID,DestinationID,duration_s,Total_Cost"),
        headed("routes", "From warehouse,To camp,Drive time (min),Rate per MT"),
        {"stock": "Warehouse,Item Name,Item Code,Qty|North,,rice,7|South,,rice,4"},
        {"stock": "Warehouse,Item Name,Item Code,Qty|North,White,rice,7|South,White,rice,4"},
        {"stock": "Name,Supply|North,7|South,4", "demand": "Name,Demand|Ash,3|Birch,10"},
        {"stock": "Plant,Capacity|North,7|South,4"},
        {"stock": None, "warehouses": "Warehouse,Stock|North,7|South,4"},
        {"demand": "Region,District,Village,Item,Qty|R,D,Ash,rice,3|R,E,Birch,rice,10"},
        {"demand": "No,site,item,qty,Request ID,Date|1,Ash,rice,3,71,2031-01-05|2,Birch,rice,10"},
        {
            "stock": "Stock by warehouse,May||Supplier,SKU,Units|North,17,7|South,17,4",
            "demand": "site,Goods,Need|Ash,17,3|Birch,17,10",
        },
    ],
)
def test_exports_are_read_without_a_word(tables, tmp_path):
    assert_plain(quietly(save_plain(tmp_path, **tables)))


@pytest.mark.parametrize(
    "tables",
    [
        headed("stock", "depot,item,Zahl"),
        headed("stock", "Ort,item,qty"),
        headed("routes", "Von,Nach,time,cost"),
        {"demand": "site,Opens,Closes,Zahl|Ash,08:00,09:00,3|Birch,08:00,10:00,10"},
        {"stock": "depot,item,Qty on hand,Qty available|North,rice,7,6|South,rice,4,1"},
    ],
)
def test_one_fault_names_the_headings_and_its_option_mends_it(tables, tmp_path):
    folder = save_plain(tmp_path, **tables)
    (fault,) = faults_of(folder)
    header = next(iter(tables.values())).partition("|")[0]
    assert all(heading in fault for heading in header.split(",")[2:])
    columns = dict(re.findall(r'--columns (\S+)="([^"]*)"', fault))
    assert_plain(told(folder, columns=columns)[0])


def test_a_pack_size_is_not_taken_for_the_stock(tmp_path):
    stock = "depot,item,Pack quantity,Closing balance|North,rice,12,7|South,rice,12,4"
    assert_plain(told(save_plain(tmp_path, stock=stock))[0])


def test_a_named_column_wins_in_every_table_or_in_one(tmp_path):
    stock = "depot,item,quantity,Counted|North,rice,1,7|South,rice,1,4"
    demand = "site,item,quantity,Counted|Ash,rice,3,0|Birch,rice,10,0"
    folder = save_plain(tmp_path, stock=stock, demand=demand)
    assert_plain(told(folder, columns={"stock.quantity": "counted"})[0])
    assert not told(folder, columns={"quantity": "Counted"})[0].demand.any()


@pytest.mark.parametrize(
    ("columns", "fault"),
    [
        ({"quantty": "x"}, 'no role "quantty". Did you mean "quantity"?'),
        ({"stok.quantity": "x"}, 'no table "stok". Did you mean "stock"?'),
        ({"received": "Itme"}, 'a column "Itme". Did you mean "item"?'),
    ],
)
def test_a_choice_that_fits_nothing_is_a_fault(columns, fault, tmp_path):
    assert fault in faults_of(save_plain(tmp_path), columns=columns)[0]


def test_items_under_an_unknown_heading_are_not_added_up(tmp_path):
    stock = "depot,Ding,quantity|North,rice,5|North,oil,2|South,rice,4"
    folder = save_plain(tmp_path, stock=stock)
    assert '--columns stock.item="Ding"' in faults_of(folder)[0]
    assert told(folder, columns={"stock.item": "Ding"})[0].stock.tolist() == [[5, 2], [4, 0]]
    assert_plain(quietly(folder, columns={"stock.item": ""}))


def test_one_warehouse_needs_no_depot_column(tmp_path):
    stock = "Product code,Product name,Location,Counted QOH|R1,rice,A-01,5|R1,rice,B-07,2"
    routes = "depot,site,time,cost|North,Ash,2,7|North,Birch,8,3"
    read, notices = told(save_plain(tmp_path, stock=stock, routes=routes))
    assert (read.depots, read.stock.tolist()) == (("North",), [[7]])
    assert 'taken to be for "North"' in notices
    (fault,) = faults_of(save_plain(tmp_path, stock="item,qty|rice,7"))
    assert 'the column "depot" is missing' in fault


def test_each_unread_column_has_its_warning(tmp_path):
    tables = {
        "stock": "depot,item,qty,Minimum,Lot no,Ward|North,rice,7,2,11,East|South,rice,4",
        "demand": "site,item,quantity,Needed by,Received|Ash,rice,3,2031-01-05,yes|Birch,rice,10",
        "routes": PLAIN["routes"].replace("cost", "cost,Max load").replace("2,7", "2,7,5"),
    }
    read, notices = told(save_plain(tmp_path, **tables))
    assert_plain(read)
    assert len(notices.splitlines()) == 5
    assert "Lot no" not in notices
    for name in ("Minimum", "Ward", "Needed by", "Received", "Max load"):
        assert f'"{name}"' in notices


def test_no_column_can_take_the_name_of_a_built_in_objective():
    assert set(OBJECTIVES) == set(BUILT_IN)
