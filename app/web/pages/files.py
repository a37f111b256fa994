"""Files: bringing in the tables, what `check` found in them, and what their headings mean."""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path

from starlette.exceptions import HTTPException
from starlette.responses import FileResponse, Response

import aidfront
from aidfront.instances.errors import InputError
from aidfront.instances.files.saved_choices import choices_file, save_choices, with_saved
from aidfront.instances.layout.context import Choices
from aidfront.instances.schema import MEASURES, TABLES
from aidfront.instances.tables.scenario_files import table_files
from aidfront.web.guard import MOST_BYTES, MOST_FILES, TOO_LARGE
from aidfront.web.inputs import SUFFIXES, form_of
from aidfront.web.visit import Visit, get, post

EXAMPLES = {
    "cyclone": "A week after a cyclone, with trucks, a boat, a helicopter and a hub",
    "villages": "One round of tours to 30 villages after an earthquake",
    "flood": "One round after a river flood, for 7 sites",
}


@get("/files")
def show(visit: Visit) -> Response:
    return visit.page(
        "files",
        examples=EXAMPLES,
        beside=list(table_files(visit.operation.folder)),
        tables=[name for name in TABLES if name not in MEASURES],
        upload={"suffixes": SUFFIXES, "bytes": MOST_BYTES, "files": MOST_FILES, "limit": TOO_LARGE},
    )


@get("/files/{name}")
def download(visit: Visit) -> Response:
    if not (path := visit.operation.inputs.files.get(visit.path["name"])):
        raise HTTPException(404)
    return FileResponse(path, filename=path.name)


@get("/templates/{name}.xlsx")
def template(visit: Visit) -> Response:
    if visit.path["name"] not in EXAMPLES:
        raise HTTPException(404)
    headers = {"content-disposition": "attachment", "content-type": "application/octet-stream"}
    return Response(_example(visit.path["name"]), headers=headers)


@post("/files/add")
def add(visit: Visit) -> Response:
    """An example, the files that lie beside the operation, or an upload."""
    folder, uploads = visit.operation.folder, visit.fields.getlist("files")
    files = {it.filename: it.file.read() for it in uploads if getattr(it, "filename", "")}
    if visit.text("example"):
        files = {f"{visit.choice('example', EXAMPLES)}.xlsx": _example(visit.text("example"))}
    elif names := [it for it in visit.fields.getlist("beside") if it in table_files(folder)]:
        files = {it: (folder / it).read_bytes() for it in names}
        theirs = with_saved(Choices(), choices_file(folder if names[1:] else folder / names[0]))
        with _choices(visit) as saved:
            saved.columns, saved.only = theirs.columns | saved.columns, theirs.only | saved.only
    if not files:
        raise InputError("Choose a workbook, or some CSV files.")
    visit.operation.inputs.add(files, visit.operation.state["tables"])
    return _done(visit)


@post("/files/edit")
def edit(visit: Visit) -> Response:
    """Remove a file, or say which table it is. That holds for later exports of its form."""
    inputs, tables = visit.operation.inputs, visit.operation.state["tables"]
    name = visit.choice("file", inputs.files)
    if visit.text("remove"):
        inputs.set_aside([name])
        return _done(visit)
    inputs.rename(name, table := visit.choice("table", TABLES))
    # A file that is named for a table stands for the forms that were said to hold it.
    form = form_of(name)
    meant = {given: table if it == form else it for given, it in tables.items()}
    return _done(visit, tables=meant if form in TABLES else meant | {form: table})


@post("/files/meaning")
def meaning(visit: Visit) -> Response:
    """Keep or forget a choice of `check --save`: a heading's role, rows, or the dates' order."""
    heading = visit.text("heading")
    with _choices(visit) as saved:
        if kind := visit.text("forget"):
            (saved.only if kind == "only" else saved.columns).pop(visit.text("key"), None)
        elif visit.text("dates"):
            saved.columns["dates"] = visit.text("dates")
        elif "value" in visit.fields:
            saved.only[f"{visit.choice('table', TABLES)}.{heading}"] = [visit.text("value")]
        else:
            table = visit.choice("table", TABLES)
            for role, it in list(saved.columns.items()):
                if heading and it == heading and role.startswith(f"{table}."):
                    del saved.columns[role]
            saved.columns[f"{table}.{visit.choice('role', TABLES[table].roles)}"] = heading
    return _done(visit)


@post("/files/clear")
def start_over(visit: Visit) -> Response:
    """The runs stay, but no later one carries on from them."""
    inputs = visit.operation.inputs
    inputs.set_aside(name for name, *_ in inputs.stamps)
    visit.operation.adopt(0, changes=[], tables={})
    return visit.go("files")


def _done(visit: Visit, **fields: object) -> Response:
    visit.operation.update(**fields)
    return visit.go("files")


@contextlib.contextmanager
def _choices(visit: Visit) -> Iterator[Choices]:
    """The saved choices, which are checked and saved again after the block."""
    path = choices_file(visit.operation.inputs.folder)
    yield (saved := with_saved(Choices(), path))
    save_choices(Choices(saved.columns, saved.only), path)


def _example(name: str) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        aidfront.generate(name, path := Path(scratch, "example.xlsx"))
        return path.read_bytes()
