"""Files: bringing in the tables, what `check` found in them, and what their headings mean."""

import contextlib
import io
import tempfile
from pathlib import Path

from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.responses import FileResponse, Response

import aidfront
from aidfront.instances.errors import InputError
from aidfront.instances.files.saved_choices import choices_file, save_choices, with_saved
from aidfront.instances.layout.context import Choices
from aidfront.instances.schema import MEASURES, TABLES
from aidfront.instances.tables.scenario_files import table_files
from aidfront.web.guard import MOST_BYTES, MOST_FILES, TOO_LARGE
from aidfront.web.inputs import SUFFIXES
from aidfront.web.visit import Screen, Visit

EXAMPLES = {
    "cyclone": "A week after a cyclone, with trucks, a boat, a helicopter and a hub",
    "villages": "One round of tours to 30 villages after an earthquake",
    "flood": "One round after a river flood, for 7 sites",
}

screen = Screen()


@screen.get("/")
def home(visit: Visit) -> Response:
    return visit.go(f"runs/{max(visit.operation.runs)}" if visit.operation.runs else "files")


@screen.get("/files")
def show(visit: Visit) -> Response:
    operation = visit.operation
    return visit.page(
        "files",
        reading=operation.reading(),
        examples=EXAMPLES,
        beside=list(table_files(operation.folder)),
        tables=[name for name in TABLES if name not in MEASURES],
        upload={"suffixes": SUFFIXES, "bytes": MOST_BYTES, "files": MOST_FILES, "limit": TOO_LARGE},
    )


@screen.get("/files/{name}")
def download(visit: Visit) -> Response:
    if not (path := visit.operation.inputs.files.get(visit.path["name"])):
        raise HTTPException(404)
    return FileResponse(path, filename=path.name)


@screen.get("/templates/{name}.xlsx")
def template(visit: Visit) -> Response:
    if visit.path["name"] not in EXAMPLES:
        raise HTTPException(404)
    headers = {"content-disposition": "attachment", "content-type": "application/octet-stream"}
    return Response(_example(visit.path["name"]).read(), headers=headers)


@screen.post("/files/add")
def add(visit: Visit) -> Response:
    """An example, the files that lie beside the operation, or an upload."""
    operation, uploads = visit.operation, visit.fields.getlist("files")
    with contextlib.ExitStack() as opened:
        files = {
            it.filename: it.file for it in uploads if isinstance(it, UploadFile) and it.filename
        }
        if visit.text("example"):
            name = visit.choice("example", EXAMPLES)
            files = {f"{name}.xlsx": _example(name)}
        elif visit.text("beside"):
            path = operation.folder
            names = [it for it in visit.fields.getlist("beside") if it in table_files(path)]
            files = {it: opened.enter_context((path / it).open("rb")) for it in names}
            saved = choices_file(path / names[0] if len(names) == 1 else path)
            _save(visit, with_saved(_saved(visit), saved))
        if not files:
            raise InputError("Choose a workbook, or some CSV files.")
        operation.inputs.add(files, operation.state["tables"])
    return _done(visit)


@screen.post("/files/edit")
def edit(visit: Visit) -> Response:
    """Remove a file, or say which table it is. That holds for later files of its name."""
    inputs, tables = visit.operation.inputs, visit.operation.state["tables"]
    name = visit.choice("file", inputs.files)
    if visit.text("remove"):
        inputs.set_aside([name])
        return _done(visit)
    inputs.rename(name, table := visit.choice("table", TABLES))
    meant = {given: table if it == Path(name).stem else it for given, it in tables.items()}
    return _done(visit, tables=meant | {name: table} if Path(name).stem not in TABLES else meant)


@screen.post("/files/meaning")
def meaning(visit: Visit) -> Response:
    """Keep a choice as `check --save` does: a heading's role, some rows, or the dates' order."""
    saved, heading = _saved(visit), visit.text("heading")
    if visit.text("dates"):
        saved.columns["dates"] = visit.text("dates")
    elif "value" in visit.fields:
        saved.only[f"{visit.choice('table', TABLES)}.{heading}"] = [visit.text("value")]
    else:
        table = visit.choice("table", TABLES)
        for role, it in list(saved.columns.items()):
            if heading and it == heading and role.startswith(f"{table}."):
                del saved.columns[role]
        saved.columns[f"{table}.{visit.choice('role', TABLES[table].roles)}"] = heading
    _save(visit, saved)
    return _done(visit)


@screen.post("/files/forget")
def forget(visit: Visit) -> Response:
    saved = _saved(visit)
    saved.columns.pop(visit.text("column"), None)
    saved.only.pop(visit.text("only"), None)
    _save(visit, saved)
    return _done(visit)


@screen.post("/files/clear")
def start_over(visit: Visit) -> Response:
    """The runs stay, but no later one carries on from them."""
    inputs = visit.operation.inputs
    inputs.set_aside(name for name, *_ in inputs.stamps)
    visit.operation.adopt(0, changes=[], tables={})
    return visit.go("files")


def _done(visit: Visit, **fields: object) -> Response:
    visit.operation.update(**fields)
    return visit.go("files")


def _saved(visit: Visit) -> Choices:
    return with_saved(Choices(), choices_file(visit.operation.inputs.folder))


def _save(visit: Visit, choices: Choices) -> None:
    checked = Choices(choices.columns, choices.only)
    save_choices(checked, choices_file(visit.operation.inputs.folder))


def _example(name: str) -> io.BytesIO:
    with tempfile.TemporaryDirectory() as scratch:
        aidfront.generate(name, path := Path(scratch, "example.xlsx"))
        return io.BytesIO(path.read_bytes())
