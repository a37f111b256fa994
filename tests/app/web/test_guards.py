"""Each guard of the web app, in this process and with no run."""

import contextlib
import json
import socket
import threading
from http.client import HTTPConnection

import httpx
import pytest
import uvicorn

import aidfront
from aidfront.instances.errors import InputError
from aidfront.web.guard import MOST_BYTES, MOST_FILES, Keys
from aidfront.web.operation import Operation
from aidfront.web.server import build_app


@pytest.fixture
def operation(tmp_path):
    opened = Operation(tmp_path / "<b>flood")
    yield opened
    opened.close()


@pytest.fixture
def keys(operation):
    """Those of a server in a thread of this process."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        made = Keys.new(listener.getsockname()[1])
        app = build_app(operation, made)
        server = uvicorn.Server(uvicorn.Config(app, log_config=None, ws="none", lifespan="off"))
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()
        yield made
        server.should_exit = True
        thread.join()


@pytest.fixture
def stranger(keys):
    home = f"http://127.0.0.1:{keys.port}{keys.root}/"
    # There is no TLS, and loading its certificates would take most of the time.
    with httpx.Client(base_url=home, trust_env=False, verify=False, timeout=60) as opened:
        yield opened


@pytest.fixture
def client(stranger, keys):
    stranger.get(keys.link)
    return stranger


def upload(client, *names, revision=1, **options):
    files = [("files", (name, b"depot,item,quantity\n")) for name in names]
    return client.post("files/add", data={"revision": revision}, files=files, **options)


def test_every_address_needs_the_token(stranger, keys, operation):
    (mount,) = build_app(operation, keys).routes
    for route in mount.routes:
        path = route.path.replace("{run:int}", "1").lstrip("/")
        for method in getattr(route, "methods", ["GET"]):
            assert stranger.request(method, path).status_code == 403, path
    for wrong in (keys.token[:-1], "", "é"):
        assert stranger.get("files", params={"token": wrong}).status_code == 403
    assert stranger.get("files", headers={"cookie": "aidfront=guess"}).status_code == 403


def test_the_token_leaves_the_address_for_a_cookie_under_a_random_path(stranger, keys):
    welcome = stranger.get(keys.link)
    assert welcome.headers["location"] == f"{keys.root}/"
    assert {f"Path={keys.root}/", "HttpOnly", "SameSite=lax"} <= {
        *welcome.headers["set-cookie"].split("; ")
    }
    assert keys.token not in stranger.get("files").raise_for_status().text
    assert {*Keys.new(keys.port)} & {*keys} == {keys.port}


@pytest.mark.parametrize(
    "header",
    [
        {"host": "other.example:{}"},
        {"host": "127.0.0.1:1"},
        {"origin": "http://other.example"},
        {"origin": "http://127.0.0.1:1"},
        {"origin": "null"},
    ],
)
def test_another_host_or_origin_is_refused_despite_the_token(client, keys, operation, header):
    headers = {name: it.format(keys.port) for name, it in header.items()}
    headers |= {"cookie": f"aidfront={keys.token}"}
    assert client.get(keys.link, headers=headers).status_code == 403
    assert upload(client, "stock.csv", headers=headers).status_code == 403
    assert not operation.inputs.files
    assert upload(
        client, "stock.csv", headers={"origin": f"http://127.0.0.1:{keys.port}"}
    ).is_redirect


@pytest.mark.parametrize(
    "name",
    [
        *("../stock.csv", "..\\stock.csv", "/stock.csv", "C:stock.csv", ".stock.csv", "NUL.csv"),
        *("x" * 300 + ".csv", "choices.json", "stock.py", "stock.csv "),
    ],
)
def test_a_name_that_is_no_plain_table_is_refused(client, tmp_path, name):
    before = set(tmp_path.rglob("*"))
    assert upload(client, "demand.csv", name).status_code == 400
    assert set(tmp_path.rglob("*")) == before


def test_only_listed_files_are_served_or_removed(client, operation):
    upload(client, "stock.csv")
    assert client.get("files/stock.csv").text == "depot,item,quantity\n"
    for path in ("files/..%2Foperation.json", "static/..%2Fguard.py", "runs/1/files/log.txt"):
        assert client.get(path).status_code == 404
    removal = {"revision": 2, "file": "../operation.json", "remove": 1}
    assert client.post("files/edit", data=removal).status_code == 400
    assert (operation.folder / "operation.json").exists()


def test_files_in_the_folder_are_copied_with_their_saved_choices(client, operation):
    workbook = client.get("templates/flood.xlsx").content
    (operation.folder / "mine.xlsx").write_bytes(workbook)
    (operation.folder / "mine.choices.json").write_text('{"only": {"stock.depot": ["Airport"]}}')
    assert "mine.xlsx" in client.get("files").text
    client.post("files/add", data={"revision": 1, "beside": ["mine.xlsx"]})
    assert aidfront.check(operation.inputs.folder)["choices"]["only"] == {
        "stock.depot": ["Airport"]
    }
    for folder in (operation.folder, operation.inputs.folder):
        assert (folder / "mine.xlsx").read_bytes() == workbook


def test_too_large_an_upload_is_refused_by_its_headers(client, keys, operation):
    # No byte of the body is ever sent.
    headers = {"content-length": MOST_BYTES + 1, "cookie": f"aidfront={keys.token}"}
    with contextlib.closing(HTTPConnection("127.0.0.1", keys.port, timeout=60)) as bare:
        bare.request("POST", f"{keys.root}/files/add", headers=headers)
        answer = bare.getresponse()
        assert (answer.status, b"50 MB" in answer.read()) == (413, True)
    assert client.post("files/add", content=iter([b"no length"])).status_code == 411
    many = upload(client, *(f"{it}.csv" for it in range(MOST_FILES + 1)))
    assert (many.status_code, "40 files" in many.text) == (400, True)
    assert not operation.inputs.files


def test_text_stays_text_under_a_policy(client):
    for page in map(client.get, ("files", "plan", "runs", "adjust", "carry-on", "nowhere")):
        assert "&lt;b&gt;flood" in page.text
        assert "<b>flood" not in page.text
        policy = page.headers["content-security-policy"]
        assert "default-src 'none'" in policy
        assert "unsafe" not in policy


def test_a_form_from_before_another_tabs_change_changes_nothing(client, operation):
    assert upload(client, "stock.csv", revision=1).is_redirect
    late = client.post("files/clear", data={"revision": 1})
    assert (late.status_code, "another tab" in late.text) == (409, True)
    assert list(operation.inputs.files) == ["stock.csv"]


def test_one_server_holds_a_folder(operation, cli):
    assert "is serving" in cli("serve", operation.folder, "--no-browser").err


def test_a_port_in_use_is_named(tmp_path, cli):
    with socket.create_server(("127.0.0.1", 0)) as ours:
        port = ours.getsockname()[1]
        refused = cli("serve", tmp_path, "--port", port, "--no-browser")
    assert (refused.status, f"port {port}" in refused.err) == (2, True)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("operation.json", json.dumps({"format": 2}), "format 2"),
        ("operation.json", '{"format": 1, "chan', "damaged"),
        ("operation.json", "[]", "damaged"),
        ("runs", "mine", 'its own "runs"'),
    ],
)
def test_a_folder_that_is_not_ours_to_use_is_left_alone(tmp_path, name, content, words):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=words):
        Operation(tmp_path)
    assert {it.name: it.read_text() for it in tmp_path.iterdir()} == {name: content}
