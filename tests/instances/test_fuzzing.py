"""Whatever a file holds, reading it gives a scenario or a fault, and never a traceback."""

import os
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import aidfront
from aidfront.instances.layout import units, vocabulary
from aidfront.instances.layout.leftovers.statuses import state_of
from aidfront.instances.schema import COLUMNS
from aidfront.instances.sheets.dates import is_date, read_dates
from aidfront.instances.sheets.numbers import is_number
from aidfront.summary.reading import reading_summary
from support.exports import EXPORTS, save_ods, save_xls, texts_of
from support.tables import rows_of, save_plain, text_from, workbook_of

OTHERS = {
    "vehicles": "Type,Plate,Payload,unit,Base,Status,speed|truck,AB 12,8,t,North,ok,40 mph",
    "items": "item,load (kg),unit|rice,2,kg",
    "sites": "site,severity|Ash,4 - Severe|Birch,2",
    "depots": "depot,hub|North,yes",
}
CELLS = sorted(
    {
        it
        for tables, _ in EXPORTS
        for text in texts_of(tables | OTHERS).values()
        for row in rows_of(text)
        for it in row
    }
)
CELLS += [
    "",
    "",
    "-1",
    "0",
    "1e308",
    "9" * 400,
    "²",
    "٣",
    "\0",
    "#N/A",
    "99999",
    "closed",
    "arrives",
]
PIECES = st.sampled_from([*CELLS, *"/.:- ()"]) | st.text(max_size=3)
ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "100"))

pytestmark = pytest.mark.filterwarnings("error")


@given(st.lists(st.lists(PIECES, max_size=6).map("".join), min_size=1, max_size=3))
def test_the_parsers_of_cells_and_headings(texts):
    assert read_dates(texts).keys() == set(texts)
    for text in texts:
        is_date(text), is_number(text), state_of(text, "stock")
        units.size_in(text, "time"), units.parts_of_pack(text), units.same_unit(text, texts[0])
        vocabulary.column_roles(text, COLUMNS)


def mutated(text, rng):
    rows = rows_of(text)
    for _ in range(rng.randint(1, 3)):
        row, action = rng.choice(rows), rng.randrange(6)
        if action == 0:
            rows.insert(rng.randrange(len(rows) + 1), list(row))
        elif action == 1:
            rows = rows[: rng.randint(1, len(rows))]
        elif action == 2:
            rows = [[*it, rng.choice(CELLS)] for it in rows]
        elif row:
            row[rng.randrange(len(row))] = rng.choice(CELLS)
    return text_from(rows)


@pytest.mark.parametrize(
    "seeds", [range(15), pytest.param(range(15, ROUNDS), marks=pytest.mark.slow)]
)
def test_mutated_tables(seeds, tmp_path):
    for seed in seeds:
        rng = random.Random(seed)
        tables = rng.choice(EXPORTS)[0]
        texts = texts_of(tables | dict(rng.sample(sorted(OTHERS.items()), 2)))
        for name in {rng.choice(sorted(texts)), next(it for it in tables if tables[it])}:
            texts[name] = mutated(texts[name], random.Random(f"{seed}{name}"))
        if rng.random() < 0.2 and "routes" in texts:
            texts["network"] = texts.pop("routes").replace("depot,site", "from,to")
        only = {
            rng.choice(rows_of(texts[min(texts)])[0] or "x"): rng.choice(["latest", "*", "rice"])
        }
        folder = save_plain(
            tmp_path / str(seed), **dict.fromkeys(("stock", "demand", "routes")) | texts
        )
        data = aidfront.check(folder, only=only if rng.random() < 0.2 else None)
        assert reading_summary(data).sections["faults"].notes or data["totals"], seed


@pytest.mark.parametrize(
    "seeds", [range(3), pytest.param(range(3, ROUNDS // 4), marks=pytest.mark.slow)]
)
def test_damaged_workbooks(seeds, tmp_path):
    texts = texts_of(OTHERS)
    workbook_of(texts).save(tmp_path / "a.xlsx")
    paths = tmp_path / "a.xlsx", save_xls(tmp_path / "a.xls", texts), tmp_path / "a.ods"
    sound = {path: path.read_bytes() for path in paths[:2]}

    def damaged(data, rng):
        data = bytearray(data)
        for at in rng.sample(range(len(data)), rng.randint(1, 4)):
            data[at] = rng.choice([0, 255, ord("9"), ord("-"), rng.randrange(256)])
        return bytes(data)

    for seed in seeds:
        rng = random.Random(seed)
        for path, data in sound.items():
            path.write_bytes(damaged(data, rng))
        save_ods(paths[2], texts, lambda xml, rng=rng: damaged(xml.encode(), rng))
        for path in paths:
            data = aidfront.check(path)
            assert data["faults"] or data["totals"], seed
