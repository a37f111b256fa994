"""The commands of docs/walkthrough.md, run as they are written there."""

import shlex

import pandas as pd

from support.docs import code_blocks


def blocks(language):
    return "".join(code_blocks("docs/walkthrough.md", language)).splitlines()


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
