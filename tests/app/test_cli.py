"""How the command line ends where Click, or Python, would otherwise decide."""

import os
import signal
import subprocess
import sys
from types import SimpleNamespace

import click.core
import pytest

import aidfront
from aidfront.cli import app, run
from aidfront.instances.files.safe_write import replacing
from aidfront.models.run_control import RunControl


def test_an_end_of_file_is_named(cli, monkeypatch):
    def read_too_far(*_, **__):
        raise EOFError("Ran out of input")

    monkeypatch.setattr(aidfront, "exact", read_too_far)
    ran = cli("exact", "example:tiny", "-o", "plans.nc")
    assert (ran.status, "Ran out of input" in ran.err, "Aborted" in ran.err) == (1, True, False)


def test_wildcards_stay_as_typed_on_windows(monkeypatch, tmp_path, capsys):
    (tmp_path / "stock.nc").touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(click.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["aidfront", "pick", "s*.nc"])
    assert run() == 2
    assert "s*.nc" in capsys.readouterr().err


def press():
    signal.raise_signal(signal.SIGINT)


def swallowed():
    try:
        press()
    except KeyboardInterrupt:
        return


def disguised():
    try:
        press()
    except KeyboardInterrupt as error:
        raise OSError("Unable to flush") from error


@pytest.mark.parametrize("second_press", [press, swallowed, disguised])
def test_a_second_ctrl_c_in_a_write_leaves_the_earlier_file(tmp_path, second_press):
    def write(*presses):
        with RunControl().catching_interrupt(), replacing(tmp_path / "plans") as draft:
            draft.write_text(f"after {len(presses)}")
            for pressed in presses:
                pressed()

    write(press)
    with pytest.raises(KeyboardInterrupt):
        write(press, second_press)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["after 1"]


PRESSED_IN_A_FINALIZER = """
import signal, h5py
from aidfront.cli import main

class Garbage:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)

create = h5py.Group.create_dataset
h5py.Group.create_dataset = lambda *a, **k: (Garbage() and None, create(*a, **k))[1]
main()
"""


def test_the_command_then_fails_without_a_traceback(tmp_path):
    (output := tmp_path / "plans.nc").write_text("earlier")
    command = sys.executable, "-c", PRESSED_IN_A_FINALIZER, "exact", "example:tiny", "-o", output
    ran = subprocess.run([*command, "--objectives", "time"], capture_output=True, text=True)
    assert (ran.returncode, ran.stderr) == (130, "")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_a_study_takes_an_empty_fairness_for_the_default():
    arguments = ["-o", "folder", "--fairness", ""]
    assert app.commands["study"].make_context("study", arguments).params["fairness"] == "amount"
