"""What reaches the terminal, also where a stream is closed, full or absent."""

import contextlib
import json
import os
from pathlib import Path

import pytest

from support.planning import five_plans


@pytest.fixture
def saved(tmp_path):
    five_plans().to_netcdf(tmp_path / "plans.nc")
    return tmp_path / "plans.nc"


@pytest.mark.parametrize(("options", "status"), [((), 0), (("--at-most", "cost=-1", "--json"), 1)])
def test_a_closed_pipe_leaves_the_exit_status_alone(cli, saved, options, status):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w") as pipe, contextlib.redirect_stdout(pipe):
        assert cli("pick", saved, *options).status == status


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no device that is always full")
def test_a_full_disk_is_named(cli, saved):
    with Path("/dev/full").open("w") as full, contextlib.redirect_stdout(full):
        ran = cli("pick", saved, "--json")
    assert (ran.status, "Cannot write to standard output" in ran.err) == (2, True)


def test_standard_error_may_be_absent(cli, saved, tmp_path):
    with contextlib.redirect_stderr(None):
        solved = cli("solve", saved, "-o", tmp_path / "new.nc", "--evaluations", 10)
        refused = cli("pick", saved, "--at-most", "cost=-1", "--json")
    assert solved.status == 0
    assert json.loads(refused.out)["plan"] is None


def test_the_list_of_commands_cuts_no_line_short(cli):
    assert "..." not in cli("--help").out.partition("Commands:")[2]
