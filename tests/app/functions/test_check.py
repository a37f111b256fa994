"""`check`, and the choices that it saves."""

import json

import pytest

import aidfront
from support.exports import marked, texts_of
from support.tables import assert_plain, faults_of, save_plain, told, workbook_of

WET = marked("stock", "Zustand", "gut", "nass")

pytestmark = pytest.mark.filterwarnings("error")


def test_it_accounts_for_every_heading_and_row(tmp_path):
    stock = "depot,item,Qty (kg),Status,Notes|North,rice,7,ok|North,rice,9,Expired"
    stock += "|South,rice,4|Total,,20"
    data = aidfront.check(save_plain(tmp_path, stock=stock, items="item,load (t)|rice,0.001"))
    table = data["tables"][0]
    assert (data["ok"], table["source"], table["rows_used"]) == (True, "stock.csv", 2)
    uses = [it["use"] for it in table["columns"]]
    assert uses == ["depot", "item", "quantity", "a status", "set aside"]
    assert [it["rows"] for it in table["rows_left_out"]] == [[5], [3]]
    (total,) = data["totals"]
    assert (total["stock"], total["demand"], total["unit"], data["units"]) == (
        11,
        13,
        "kg",
        {"load": "t"},
    )
    assert [(it["table"], it["row"], it["column"]) for it in data["notices"]] == [
        ("stock.csv", 3, "Status"),
        ("stock.csv", None, None),
    ]


def test_it_shows_what_it_found_beside_the_faults(cli, tmp_path):
    folder = save_plain(
        tmp_path, stock="depot,item,qty|North,rice,7|South,rice,x", demand="site,Zahl,Rest|Ash,3,1"
    )
    shown, text = cli("check", folder, "--json"), cli("check", folder)
    data = json.loads(shown.out)
    assert (shown.status, text.status, shown.err) == (2, 2, "")
    assert [(it["table"], it["row"]) for it in data["faults"]] == [
        ("stock.csv", 3),
        ("demand.csv", 1),
    ]
    assert [it["role"] for it in data["tables"][1]["columns"]] == ["site", None, None]
    assert 'stock.csv, row 3: quantity "x" is not a number' in text.out


@pytest.mark.parametrize("source", ["example:tiny", "example:cyclone", "nowhere"])
def test_other_sources(source, cli):
    assert cli("check", source).status == 2 * (source == "nowhere")


@pytest.mark.parametrize("name", ["", "export.xlsx"])
def test_saved_choices_serve_every_command(name, cli, tmp_path):
    path = tmp_path / name
    texts = texts_of({"stock": WET["stock"].replace("quantity", "Zahl")})
    workbook_of(texts).save(path) if name else save_plain(tmp_path, **texts)
    assert cli("check", path, "--columns", "stock.quantity=Zahl", "--save").status == 0
    assert cli("check", path, "--only", "stock.Zustand=gut", "--save").status == 0
    assert cli("check", path, "--only", "stock.Zustnad=gut", "--save").status == 2
    read, notices = told(path)
    assert_plain(read)
    assert 'choices.json: the rows are chosen by "stock.Zustand=gut"' in notices
    assert told(path, only={"stock.Zustand": "nass"})[0].stock.sum() == 900


@pytest.mark.parametrize("text", ["{", "[]", '{"colums": {}}', '{"only": 3}'])
def test_damaged_choices_are_named(text, tmp_path):
    assert "choices.json" in faults_of(save_plain(tmp_path, **{"choices.json": text}))[0]


def test_only_reaches_the_other_commands(cli, tmp_path):
    (tmp_path / "list.csv").write_text("depot,site,item,quantity\nNorth,Ash,rice,8")
    folder, only = save_plain(tmp_path / "in", **WET), ("--only", "stock.Zustand=gut")
    scored = json.loads(cli("evaluate", folder, tmp_path / "list.csv", *only, "--json").out)
    assert "stock" in [it["constraint"] for it in scored["violations"]]
    assert "--only chooses" in cli("evaluate", "example:tiny", tmp_path / "list.csv", *only).err
