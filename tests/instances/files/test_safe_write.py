import errno
import os

import pytest

from aidfront.instances.errors import InputError
from aidfront.instances.files.safe_write import check_writable, replacing


def test_a_full_disk_leaves_the_earlier_file(tmp_path):
    (tmp_path / "a").write_text("earlier")

    def write_half():
        with replacing(tmp_path / "a") as draft:
            draft.write_text("half")
            raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(InputError, match="No space left"):
        write_half()
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"a": "earlier"}


@pytest.mark.skipif(os.name == "nt", reason="links and modes are POSIX")
def test_a_link_and_the_mode_are_kept(tmp_path):
    (tmp_path / "real").touch(0o600)
    (tmp_path / "link").symlink_to(tmp_path / "real")
    with replacing(tmp_path / "link") as draft:
        draft.write_text("new")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_text() == "new"
    assert (tmp_path / "real").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    ("name", "cause"), [(".", "it is a folder"), ("no/a.nc", "does not exist"), ("n" * 300, "")]
)
def test_an_output_that_cannot_be_written(name, cause, tmp_path):
    with pytest.raises(InputError, match=f"Cannot write .*{cause}"):
        check_writable(tmp_path / name)


def test_the_check_leaves_nothing_behind(tmp_path):
    check_writable(tmp_path / "a.nc")
    assert not list(tmp_path.iterdir())


def test_a_finished_file_that_cannot_take_its_place_is_kept_and_named(tmp_path):
    def write_while_the_place_is_taken():
        with replacing(tmp_path / "a.csv") as draft:
            draft.write_text("finished")
            (tmp_path / "a.csv").mkdir()

    with pytest.raises(InputError, match="is kept as") as refusal:
        write_while_the_place_is_taken()
    (kept,) = tmp_path.glob("a-kept-*.csv")
    assert kept.read_text() == "finished"
    assert str(kept) in str(refusal.value)


def test_a_drive_that_keeps_no_modes_and_a_name_with_a_tilde(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(errno.EPERM, "Operation not permitted")

    (tmp_path / "~week.csv").write_text("earlier")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "chmod", refuse)
    # On Windows the tilde would name another user's home.
    with replacing(tmp_path / "~week.csv" if os.name == "nt" else "~week.csv") as draft:
        draft.write_text("new")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"~week.csv": "new"}
