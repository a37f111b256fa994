"""The commands of docs/walkthrough.md, run as they are written there."""

import re
import shlex
from pathlib import Path

import pandas as pd

TEXT = (Path(__file__).parents[2] / "docs" / "walkthrough.md").read_text(encoding="utf-8")


def blocks(language):
    found = re.findall(rf"```{language}\n(.*?)```", TEXT, re.DOTALL)
    return [line for block in found for line in block.splitlines()]


def test_walkthrough(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    commands = [shlex.split(line) for line in blocks("sh")]
    for program, *arguments in commands:
        outcome = cli(*arguments)
        assert (program, outcome.status, outcome.err) == ("aidfront", 0, ""), arguments
    assert "meets every constraint" in outcome.out
    assert {"report.html", "orders.csv", "orders.xlsx"} <= {
        path.name for path in tmp_path.iterdir()
    }

    orders = pd.read_csv("orders.csv")
    water = (orders["depot"] == "Central warehouse") & orders["item"].str.contains("water")
    orders.loc[water.idxmax(), "quantity"] += 100
    orders.to_csv("orders.csv", index=False)
    edited = cli(*commands[-1][1:])
    (promised,) = blocks("text")
    assert edited.status == 1
    assert promised in edited.out
