import json

import pytest

from aidfront.functions import study as study_module
from aidfront.validation.study.design import RunKey
from aidfront.validation.study.execution import driver
from aidfront.validation.study.output import files
from support.studies import make_record

SMALL = ("-e", "tiny", "--instances", 1, "--runs", 2, "--experiments", "own")


@pytest.fixture
def without_cluster(monkeypatch):
    """Finish the next four runs at once with made-up scores; real clusters are tested elsewhere."""
    workers_asked = []

    def work(self, scheduler, workers, control):
        workers_asked.append(workers)
        for key in [work for work in self._waiting if isinstance(work, RunKey)][:4]:
            self._store.save_run(key, make_record([(1, 2), (3, 1)]))

    monkeypatch.setattr(driver.Driver, "work", work)
    monkeypatch.setattr(files, "PICTURES", {})
    return workers_asked


def test_a_stopped_study_says_so_and_the_same_command_finishes_it(cli, tmp_path, without_cluster):
    stopped = cli("study", "-o", tmp_path, *SMALL)
    assert stopped.status == 130
    assert stopped.out.startswith("4 of 6 runs finished, at equal evaluations, 5,000 a run.")
    assert "again to resume" in stopped.err
    assert "tiny time gsmoga 1 3 1 1 0" in " ".join(stopped.out.split())

    finished = cli("study", "-o", tmp_path, *SMALL, "--json")
    summary = json.loads(finished.out)
    assert (finished.status, summary["complete"], summary["runs_finished"]) == (0, True, 6)
    assert summary["tables"]["ranges"][0]["highest"] == 3

    refused = cli("study", "-o", tmp_path, *SMALL, "--min-share", 0.5)
    assert refused.status == 2
    assert "min_share: 0.0 there, 0.5 here" in refused.err


def test_flags_cut_the_paper_preset_down(cli, tmp_path, without_cluster):
    cli("study", "-o", tmp_path, "--preset", "paper", "--instances", 1, "--experiments", "own")
    saved = json.loads((tmp_path / "settings.json").read_text())
    assert (saved["environments"], saved["instances"]) == (["en1", "en2"], [1, 1])
    assert (saved["runs"], saved["evaluations"]) == (30, 50_000)


def test_repeated_options_add_up(cli, tmp_path, without_cluster):
    flags = "--algorithms gsmoga --algorithms erns-de,spea2-air --experiments six --fairness share"
    cli("study", "-o", tmp_path, *SMALL, *flags.split(), "--objectives=cost", "--objectives=time")
    saved = json.loads((tmp_path / "settings.json").read_text())
    assert saved["algorithms"] == ["gsmoga", "erns-de", "spea2-air"]
    assert saved["experiments"] == ["own", "six"]
    assert (saved["objectives"], saved["fairness"]) == (["time", "cost"], "share")


def test_own_scenarios_are_grouped_by_name(cli, tmp_path, without_cluster):
    assert cli("generate", "tiny", "-o", tmp_path / "a=b.nc").status == 0
    sources = [tmp_path / "a=b.nc", "mine=example:flood", f"mine={tmp_path / 'a=b.nc'}"]
    flags = [part for source in sources for part in ("-e", source)]
    cli("study", "-o", tmp_path / "out", *flags, "--experiments", "own")
    saved = json.loads((tmp_path / "out" / "settings.json").read_text())
    assert (saved["environments"], saved["instances"]) == (["a=b", "mine"], [1, 2])


def test_workers_are_held_to_the_cores(cli, tmp_path, without_cluster):
    assert "not 9999" in cli("study", "-o", tmp_path, *SMALL, "--workers", 9999).err
    assert without_cluster == [study_module.worker_count(None)]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--evaluations", 10, "--time-limit", 1], "only one of them"),
        (["--time-limit", "inf"], "must be finite"),
        (["--time-limit", 0], "above 0 seconds"),
        (["--runs", 0], "runs must be a whole number"),
        (["--runs", 10**9], "at most 500,000 runs"),
        (["--instances", 10**9], "at most 10,000 instances"),
        (["--algorithms", "best"], "no algorithm 'best'"),
        (["--algorithms", ","], "at least one algorithm"),
        (["--experiments", "third"], "no experiment 'third'"),
        (["--preset", "en1"], "Choose from quick, paper"),
        (["-e", "nowhere"], "no file or folder nowhere"),
        (["-e", "tiny", "-e", "tiny"], "Two environments"),
        (["--scheduler", " "], "address looks like"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(cli, tmp_path, flags, words):
    outcome = cli("study", "-o", tmp_path / "out", *flags)
    assert outcome.status == 2
    assert words in outcome.err
    assert not (tmp_path / "out").exists()


def test_a_missing_extra_is_named(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(study_module, "find_spec", lambda name: None if name == "dask" else name)
    outcome = cli("study", "-o", tmp_path)
    assert outcome.status == 2
    assert "needs dask" in outcome.err
    assert "aidfront[study]" in outcome.err
