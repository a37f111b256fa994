"""Workbooks that are not plain .xlsx, hidden sheets, and dates as people type them."""

import datetime
import zipfile

import pytest
import xlwt

from aidfront.instances.sheets.dates import read_dates
from support.exports import save_ods, save_xls, texts_of
from support.tables import assert_plain, faults_of, quietly, told, workbook_of

TEXTS = texts_of({})
GRID = TEXTS | {"stock": "depot,rice\nNorth,7\nSouth,4"}
SEVEN = '<t:table-cell o:value-type="float" o:value="7.0"><x:p>7.0</x:p></t:table-cell>'


def test_strict_open_xml(tmp_path):
    workbook_of(TEXTS).save(tmp_path / "usual.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "usual.xlsx") as usual,
        zipfile.ZipFile(tmp_path / "strict.xlsx", "w") as strict,
    ):
        for name in usual.namelist():
            xml = usual.read(name).decode()
            for part in ("spreadsheetml", "officeDocument"):
                old = f"schemas.openxmlformats.org/{part}/2006/"
                xml = xml.replace(old, f"purl.oclc.org/ooxml/{part}/")
            strict.writestr(name, xml)
    assert_plain(quietly(tmp_path / "strict.xlsx"))


@pytest.mark.parametrize(
    ("cell", "fault"),
    [
        ('<t:table-cell t:formula="of:=3+4"/>', "a formula with no stored value"),
        ('<t:table-cell t:formula="of:=1/0"><x:p>#DIV/0!</x:p></t:table-cell>', "#DIV/0!"),
        (
            SEVEN.replace(
                "cell o:", 'cell t:number-rows-repeated="1" t:number-columns-repeated="99999999" o:'
            ),
            "spans more",
        ),
    ],
)
def test_an_ods_cell_with_no_figure_is_no_zero(cell, fault, tmp_path):
    path = save_ods(tmp_path / "a.ods", GRID, lambda xml: xml.replace(SEVEN, cell, 1))
    assert fault in faults_of(path)[0]


def test_an_xls_cell_with_no_figure_is_no_silent_zero(tmp_path):
    path = tmp_path / "a.xls"
    save_xls(path, GRID, lambda book: book.get_sheet(0).row(1).set_cell_error(1, "#REF!"))
    assert '"#REF!" is not a number' in faults_of(path)[0]
    save_xls(path, GRID, lambda book: book.get_sheet(0).write(1, 1, xlwt.Formula("3+4")))
    assert "formulas that show nothing" in told(path)[1]


def test_times_in_cells(tmp_path):
    book = workbook_of(TEXTS)
    book["routes"]["C2"], book["routes"]["C3"] = datetime.time(2, 30), datetime.timedelta(hours=26)
    book.save(tmp_path / "a.xlsx")
    assert quietly(tmp_path / "a.xlsx").lane_time[0].tolist() == [2.5, 26]
    style = xlwt.easyxf(num_format_str="[h]:mm")
    save_xls(tmp_path / "a.xls", TEXTS, lambda it: it.get_sheet(2).write(1, 2, 26.5 / 24, style))
    old, new = 'o:value-type="float" o:value="2.0"', 'o:time-value="PT26H30M00S"'
    save_ods(tmp_path / "a.ods", TEXTS, lambda xml: xml.replace(old, new))
    assert [quietly(tmp_path / it).lane_time[0, 0] for it in ("a.xls", "a.ods")] == [26.5] * 2


def test_a_hidden_sheet_yields_to_a_visible_one_and_is_told_of(tmp_path):
    texts = {"stock": "depot,item,qty\nNorth,rice,90\nSouth,rice,90", "stock (2)": TEXTS["stock"]}
    texts |= {name: TEXTS[name] for name in ("demand", "routes")}
    book = workbook_of(texts)
    book["stock"].sheet_state = book["demand"].sheet_state = "hidden"
    book.active = 1
    book.save(tmp_path / "a.xlsx")

    def hide(xml):
        for name in ('t:name="stock"', 't:name="demand"'):
            xml = xml.replace(name, f'{name} t:style-name="hidden"')
        return xml

    save_ods(tmp_path / "a.ods", texts, hide)
    save_xls(
        tmp_path / "a.xls",
        texts,
        lambda it: [setattr(it.get_sheet(n), "visibility", 1) for n in (0, 2)],
    )
    for path in tmp_path.iterdir():
        read, notices = told(path)
        assert_plain(read)
        assert 'sheet "demand": the sheet is hidden' in notices


@pytest.mark.parametrize(
    "typed",
    [
        "2027-08-01 14:30",
        "20270801",
        "1.8.27",
        "Sunday, August 1st, 2027",
        "1-Aug-27",
        "dim. 1er août 2027 à 14h30",
        "mar 1 août 2027",
        "1º de agosto de 2027",
        "01/AGO/2027",
        "46600",
    ],
)
def test_dates_as_people_type_them(typed):
    assert read_dates([typed]) == {typed: [datetime.date(2027, 8, 1)]}


@pytest.mark.parametrize(
    ("others", "order", "months"),
    [
        (["13/4/27"], "", [4]),
        (["4/13/27"], "", [3]),
        ([], "", [4, 3]),
        (["13/4/27", "14/4/27", "4/13/27"], "", [4, 3]),
        ([], "mdy", [3]),
    ],
)
def test_the_column_decides_whether_the_day_comes_first(others, order, months):
    assert [it.month for it in read_dates(["3/4/27", *others], order)["3/4/27"]] == months
