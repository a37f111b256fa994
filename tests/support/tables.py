"""The worked scenario as tables, and the means to save them in other ways."""

import csv
import io
import re
import warnings
import zipfile

import numpy as np
import openpyxl
import pytest

from aidfront.instances.errors import InputError
from aidfront.instances.schema import DATA
from aidfront.instances.sources import load_scenario

WORKED = {
    "stock": "depot,item,quantity,unit_cost\n"
    "North,water,6,1\nNorth,tents,1,20\nSouth,water,5,2\nSouth,tents,2,25\n",
    "demand": "site,item,quantity\n"
    "Ash,water,4\nAsh,tents,2\nBirch,water,3\nBirch,tents,3\nCedar,water,2\n",
    "routes": "depot,site,time,cost\n"
    "North,Ash,2,5\nNorth,Birch,6,1\nNorth,Cedar,4,2\nSouth,Ash,5,1\nSouth,Birch,1,4\n",
    "sites": "site,severity\nAsh,5\nBirch,3\nCedar,2\n",
    "items": "item,load,importance\nwater,1,1\ntents,3,4\n",
}


def edited(table, old, new):
    """One table of `WORKED` with a text replaced, as keyword arguments for `save_folder`."""
    assert old in WORKED[table]
    return {table: WORKED[table].replace(old, new)}


def renamed(**names):
    """All the tables with some labels replaced."""
    pattern = re.compile("|".join(names))
    return {name: pattern.sub(lambda old: names[old[0]], text) for name, text in WORKED.items()}


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


def text_from(rows, delimiter=",", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **{"lineterminator": "\n", **dialect}).writerows(rows)
    return text.getvalue()


def save_folder(folder, **tables):
    """Save `WORKED` with some tables changed: text, bytes, or None to leave one out."""
    folder.mkdir(exist_ok=True)
    for name, content in (WORKED | tables).items():
        if content is not None:
            data = content.encode() if isinstance(content, str) else content
            (folder / (name if "." in name else f"{name}.csv")).write_bytes(data)
    return folder


def workbook_of(tables):
    """A workbook whose cells are numbers where a spreadsheet would make them so."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in tables.items():
        if text is not None:
            sheet = book.create_sheet(name)
            for row in rows_of(text):
                sheet.append([_typed(cell) for cell in row])
    return book


def _typed(cell):
    return float(cell) if re.fullmatch(r"(0|[1-9]\d*)(\.\d+)?", cell) else cell or None


def rewrite_part(path, part, change):
    """Change the XML of one part of a saved workbook."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    before, parts[part] = parts[part], change(parts[part])
    assert parts[part] != before
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)


def quietly(source, **options):
    """Load a scenario that must raise no warning."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return load_scenario(source, **options)


def faults_of(source, **options):
    """The lines of the error that loading must end in."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        with pytest.raises(InputError) as caught:
            load_scenario(source, **options)
    return caught.value.faults or (caught.value.message,)


def assert_same(read, expected, *, labels=True, rtol=0):
    if labels:
        assert read.depots == expected.depots
        assert read.sites == expected.sites
        assert read.items == expected.items
    for name in DATA:
        np.testing.assert_allclose(
            getattr(read, name), getattr(expected, name), rtol, err_msg=name, strict=True
        )


# Two depots, two sites and one item. In these tables `|` ends a row.
PLAIN = {
    "stock": "depot,item,quantity|North,rice,7|South,rice,4",
    "demand": "site,item,quantity|Ash,rice,3|Birch,rice,10",
    "routes": "depot,site,time,cost|North,Ash,2,7|North,Birch,8,3|South,Ash,6,1|South,Birch,4,9",
}


def save_plain(folder, **tables):
    """Save `PLAIN` with some tables changed or added, or left out as None."""
    texts = {name: text and text.replace("|", "\n") for name, text in (PLAIN | tables).items()}
    return save_folder(folder, **dict.fromkeys(WORKED) | texts)


def headed(table, header):
    """A table of `PLAIN` under another header."""
    return {table: f"{header}|{PLAIN[table].partition('|')[2]}"}


def told(source, **options):
    """A scenario, and the warnings of loading it as one text, a line for each."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        scenario = load_scenario(source, **options)
    return scenario, "\n".join(str(warning.message) for warning in caught)


def assert_plain(scenario):
    """The scenario is `PLAIN`, whatever its item is called."""
    assert scenario.stock.tolist() == [[7], [4]]
    assert scenario.demand.tolist() == [[3], [10]]
    assert scenario.unit_time[..., 0].tolist() == [[2, 8], [6, 4]]
    assert scenario.transport_cost[..., 0].tolist() == [[7, 3], [1, 9]]
