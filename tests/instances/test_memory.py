import subprocess
import sys

import psutil
import pytest

import aidfront
from aidfront.instances import memory


@pytest.mark.parametrize("command", ["solve", "dispatch"])
def test_a_search_that_cannot_fit_is_refused_with_its_estimate(command, monkeypatch):
    scenario = aidfront.generate("en1", depots=40, sites=25, items=200)
    monkeypatch.setattr(memory, "free_memory", lambda: 2**27)
    with pytest.raises(aidfront.InputError, match=r"about 0\.\d GiB .* 0\.1 GiB is free.* guided"):
        getattr(aidfront, command)(scenario, algorithm="spea2-sde-air")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces this limit")
def test_a_cap_on_the_process_counts(tmp_path):
    program = (
        "import resource, psutil, aidfront.functions.generate; from aidfront.cli import main;"
        "cap = psutil.Process().memory_info().vms + 2**29;"
        "resource.setrlimit(resource.RLIMIT_AS, (cap, cap)); main()"
    )
    sizes = "--depots", "300", "--sites", "300", "--items", "500"
    command = [sys.executable, "-c", program, "generate", "en1", *sizes, "-o", tmp_path / "a.nc"]
    outcome = subprocess.run(command, capture_output=True, text=True)
    assert outcome.returncode == 2
    assert "45,000,000 variables would take about 2.3 GiB" in outcome.stderr


def test_swap_that_cannot_be_measured_counts_for_none(monkeypatch):
    def without_counters():
        raise RuntimeError("PdhAddEnglishCounterW failed. Performance counters may be disabled.")

    monkeypatch.setattr(psutil, "swap_memory", without_counters)
    assert 0 < memory.free_memory() <= psutil.virtual_memory().total


@pytest.mark.parametrize(
    ("groups", "files", "room"),
    [
        pytest.param(
            "0::/slurm/job/step",
            {
                "slurm/job/step/memory.max": "max",
                "slurm/job/memory.max": "900",
                "slurm/job/memory.stat": "anon_thp 7\nanon 300\nfile 500",
                "slurm/memory.max": "5000",
                "other/memory.max": "1",
            },
            [600, 4990],
            id="version 2",
        ),
        pytest.param(
            "5:cpu:/other\n4:blkio,memory:/job:7/step\n0::/",
            {
                "memory/job:7/memory.limit_in_bytes": "900",
                "memory/job:7/memory.stat": "rss 0\ntotal_rss 200",
                "memory/other/memory.limit_in_bytes": "1",
            },
            [700],
            id="version 1",
            marks=pytest.mark.skipif(sys.platform == "win32", reason="no colons in names"),
        ),
        pytest.param("4:memory:/docker/a", {"memory/memory.limit_in_bytes": "50"}, [40], id="top"),
        pytest.param("", {"memory.max": "50"}, [40], id="no list of groups"),
    ],
)
def test_every_group_above_the_process_limits_it(tmp_path, groups, files, room):
    texts = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in {"proc/self/cgroup": groups, **texts}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(f"{text}\n".encode())
    assert list(memory.room_in_control_groups(10, tmp_path)) == room
