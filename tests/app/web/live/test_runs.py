"""Runs in their own processes, through a real server. The figures are worked out by hand."""

import json
import time

import openpyxl
import psutil
import pytest
import xarray as xr

from support.serving import ASH, TABLES, Planner, serving

NO_FLEET = {name: it for name, it in TABLES.items() if name != "vehicles.csv"}


@pytest.fixture
def planner(tmp_path):
    with serving(tmp_path) as (_, link):
        yield Planner(link)


def test_what_a_name_or_a_heading_means_holds_for_the_next_export(planner, tmp_path, cli):
    export = "depot,item,Zahl,Zone\nNorth,rice,{},A\nNorth,rice,5,B\n"
    others = {name: TABLES[name] for name in ("demand.csv", "routes.csv")}
    assert "is missing" in planner.upload(others | {"wms.csv": export.format(30)})
    planner.send("files/edit", file="wms.csv", table="stock")
    planner.send("files/meaning", table="stock", heading="Zahl", role="quantity")
    planner.send("files/meaning", table="stock", heading="Zone", value="A")
    assert "rice 31 40" in planner.upload({"wms (1).csv": export.format(31)})
    assert json.loads(cli("check", tmp_path / "inputs", "--json").out)["totals"][0]["stock"] == 31
    planner.send("files/meaning", forget="only", key="stock.Zone")
    assert "rice 36 40" in planner.read("files")


def test_rounds_count_what_went_and_the_command_repeats_one(planner, tmp_path, cli, monkeypatch):
    planner.upload(NO_FLEET)
    planner.send("plan", task="dispatch")
    assert "Need met 100.0%" in planner.read("runs/1")
    planner.change("add_stock", depot="North", item="rice", quantity=15)
    marks = {"trip-1": "delivered", "trip-2": "lost"}
    planner.send("carry-on", run=1, plan=1, **marks).raise_for_status()
    # Ash has its 20, and Birch's were lost, so it gets the new 15.
    page = planner.read("runs/2")
    assert "Need met 87.5%" in page
    assert "Birch 100.0% 75.0%" in page

    planner.change("add_stock", depot="North", item="rice", quantity=9)
    planner.change("rule", depot="", site="Birch", item="rice", at_most=17)
    planner.send("carry-on", run=2, plan=1, **{"trip-1": "left"})
    assert "Need met 92.5%" in planner.read("runs/3")
    run = tmp_path / "runs" / "3"
    (command,) = json.loads((run / "outcome.json").read_text())["commands"]
    assert command in planner.read("runs/3")
    monkeypatch.chdir(run)
    before = {it: it.read_bytes() for it in map(run.joinpath, ("result.nc", "plan.xlsx"))}
    assert cli(*command.split()[1:]).status == 0
    assert {it: it.read_bytes() for it in before} == before
    for name in ("result.nc", "again.nc"):
        sent = xr.load_dataset(name)["allocation"]
        assert sent.sel(site=[ASH, "Birch"]).values.ravel().tolist() == [0, 2]
    assert {name: (tmp_path / "inputs" / name).read_text() for name in NO_FLEET} == NO_FLEET

    planner.send("runs/1/adopt")
    assert "Carry on from run 1" in planner.read("carry-on")


def test_a_short_load_stays_in_the_depot_and_notices_reach_the_workbook(planner, tmp_path):
    planner.upload(NO_FLEET | {"spare.csv": "a,b\n1,2\n"})
    # Windows would refuse to copy the file with which Excel locks a workbook.
    (tmp_path / "inputs" / "~$stock.xlsx").touch()
    planner.send("plan", task="dispatch")
    planner.read("runs/1")
    assert not (tmp_path / "runs/1/inputs/~$stock.xlsx").exists()
    book = openpyxl.load_workbook(tmp_path / "runs/1/plan.xlsx")
    assert any("spare.csv" in str(row) for sheet in book for row in sheet.values)
    marks = {"run": 1, "plan": 1, "trip-1": "delivered", "load-2-0": 12}
    assert "load of trip 2" in planner.send("carry-on", **marks).text
    planner.send("carry-on", **marks, **{"trip-2": "delivered"})
    planner.read("runs/2")
    sent = xr.load_dataset(tmp_path / "runs/2/result.nc")["allocation"]
    assert sent.sel(site=[ASH, "Birch"]).values.ravel().tolist() == [0, 8]
    # Birch is now on two lines of what was sent.
    planner.send("carry-on", run=2, plan=1, **{"trip-1": "delivered"})
    page = planner.read("runs/3")
    assert ("sends nothing" in page, "sent.csv, row" in page) == (True, False)


def test_a_resumed_schedule_takes_the_corrected_load_and_the_new_share(planner, tmp_path):
    planner.upload(TABLES)
    planner.send("plan", task="schedule", days=3, least_share=0.75)
    planner.read("runs/1")
    planner.send("carry-on", run=1, from_day=2, days=3, **{"trip-1": "left", "load-1-0": 6})
    planner.send("plan", task="schedule", days=3, keep=1)
    assert "Need met 65.0%" in planner.read("runs/2")
    assert xr.load_dataset(tmp_path / "runs/2/result.nc").attrs["least_share"] == 0.5


def test_among_many_roads_one_is_found_by_its_places(planner):
    sites = [f"Site {it:03}" for it in range(300)]
    demand = "site,item,quantity\n" + "".join(f"{it},rice,1\n" for it in sites)
    routes = "depot,site,time\n" + "".join(f"North,{it},1\n" for it in sites)
    planner.upload(NO_FLEET | {"demand.csv": demand, "routes.csv": routes})
    page = planner.read("adjust")
    assert ("first 200 of 300" in page, page.count("North – ")) == (True, 200)
    assert "Road North – Site 299 Close it" in planner.read("adjust?find=299+north")


def test_a_change_that_new_files_outdate_is_named(planner):
    planner.upload(NO_FLEET)
    assert planner.change("add_stock", depot="South", item="rice", quantity=1).status_code == 400
    assert (
        planner.change("add_stock", depot="North", item="rice", quantity="nan").status_code == 400
    )
    planner.change("close_road", road=["North", "Birch", ""]).raise_for_status()
    planner.upload({name: it.replace("Birch", "Cedar") for name, it in NO_FLEET.items()})
    planner.send("plan", task="dispatch")
    assert "Undo it under Adjust: Close the road from North to Birch" in planner.read("runs/1")


def test_a_cancel_a_crash_or_a_killed_server_ends_only_that_run(tmp_path):
    def start_long_run():
        # With a time limit, solve searches for as long as it may.
        assert planner.send("plan", task="solve", time_limit=600).is_success
        return max(psutil.Process(server.pid).children(), key=psutil.Process.create_time)

    def wait_for_search(run):
        while not planner.client.get("progress", params={"job": f"runs/{run}"}).json()["share"]:
            time.sleep(0.1)

    with serving(tmp_path) as (server, link):
        planner = Planner(link)
        planner.send("files/add", example="flood")
        planner.read("files")
        child = start_long_run()
        assert "still going" in planner.send("plan", task="solve").text
        planner.send("stop", job="runs/1", cancel=1)
        assert "You cancelled it" in planner.read("runs/1")
        assert not child.is_running()

        start_long_run().kill()
        assert "It was cut off" in planner.read("runs/2")

        start_long_run()
        wait_for_search(3)
        planner.send("stop", job="runs/3")
        assert "its plans are the best so far" in planner.read("runs/3")

        start_long_run()
        wait_for_search(4)
    with serving(tmp_path) as (server, link):
        planner = Planner(link)
        assert "data-poll" not in planner.client.get("runs/4").text
        # The orphan notices, and keeps what it has found.
        for _ in range(600):
            if "best so far" in planner.read("runs/4"):
                break
            time.sleep(0.1)
        assert "best so far" in planner.read("runs/4")
        assert "You cancelled it" in planner.read("runs/1")
        assert "Ready to plan" in planner.read("files")


def test_it_listens_on_the_loopback_address_alone(tmp_path):
    with serving(tmp_path) as (server, _):
        process = psutil.Process(server.pid)
        sockets = (getattr(process, "net_connections", None) or process.connections)()
    assert [it.laddr.ip for it in sockets] == ["127.0.0.1"]
