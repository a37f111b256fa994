"""The rules table as a planner meets it, on the worked example."""

import json

import numpy as np
import openpyxl
import pytest
import xarray as xr

import aidfront
from aidfront.instances.sources import load_scenario
from aidfront.models.problem import Problem
from aidfront.outputs.page.content import page_content
from aidfront.summary.front import front_summary
from aidfront.validation.results.result import problem_of
from support.tables import WORKED, save_folder

HEADER = "depot,site,item,at_least,at_most,by_day,note\n"
RESERVE = "North,,water,,2,,keep a reserve\n"
STORE = ",Birch,,,4,,its store is small\n"


@pytest.fixture
def worked(tmp_path):
    return save_folder(tmp_path / "worked")


@pytest.fixture
def rules(tmp_path):
    def save(text, header=HEADER):
        (path := tmp_path / "more.csv").write_text(header + text, encoding="utf-8")
        return path

    return save


def faults(scenario, table):
    with pytest.raises(aidfront.InputError) as error:
        load_scenario(scenario, rules=table)
    return "\n".join(error.value.faults)


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        (",Brich,water,1,,,", 'row 2: site "Brich" is unknown'),
        (",Ash,water,,,,", "row 2: a rule needs at_least or at_most."),
        (",Ash,water,3,2,,", "row 2: at_least is more than at_most."),
        (",Ash,water,1,,soon,", 'row 2: by_day "soon" is not a day.'),
        (",Ash,,,2 t,,", "row 2: at_most is in \"t\", but the items' load states no unit."),
    ],
)  # fmt: skip
def test_a_faulty_rule_is_named_by_row(worked, rules, row, fault):
    assert f"more.csv, {fault}" in faults(worked, rules(row))


def test_an_unknown_label_gets_a_guess(worked, rules):
    assert 'Did you mean "Birch"?' in faults(worked, rules(",Brich,water,1,,,"))


@pytest.mark.filterwarnings("ignore:.*is not read")
def test_labels_under_a_strange_heading_do_not_widen_a_rule(worked, rules):
    assert '"Lieu" names sites' in faults(worked, rules("Ash,0\n", "Lieu,max\n"))


def test_a_last_row_without_labels_is_a_rule_and_no_total(worked, rules):
    read = load_scenario(worked, rules=rules(RESERVE + STORE + RESERVE + ",,,,9,,\n"))
    assert str(read.rules[-1]) == "at most 9 in load"


def test_a_weight_is_brought_to_the_unit_of_the_loads(tmp_path, rules):
    items = WORKED["items"].replace("load", "load (kg)")
    read = load_scenario(save_folder(tmp_path / "kg", items=items), rules=rules(",Ash,,,2 t,,"))
    assert read.rules[0].at_most == 2000


def test_a_page_of_prose_called_rules_is_left_unread(tmp_path):
    folder = save_folder(tmp_path / "prose", rules="How to fill this in\nOne row a lot\n")
    with pytest.warns(aidfront.InputWarning, match='not read: "rules.csv"'):
        assert not load_scenario(folder).rules


def test_a_file_adds_to_the_table_of_the_scenario_once(tmp_path, rules):
    folder = save_folder(tmp_path / "own", rules=HEADER + RESERVE)
    read = load_scenario(folder, rules=rules(RESERVE + STORE))
    assert [rule.source for rule in read.rules] == ["rules.csv, row 2", "more.csv, row 3"]


def test_a_reserve_holds_goods_back_and_is_told_with_its_note(cli, worked, rules, tmp_path):
    outputs = [part for end in ("xlsx", "html", "nc") for part in ("-o", tmp_path / f"o.{end}")]
    table = rules(RESERVE + ",Ash,tents,,9,,never reached\n")
    said = json.loads(cli("dispatch", worked, "--rules", table, *outputs, "--json").out)
    assert [it["binds"] for it in said["rules"]] == [True, False]
    assert said["rules"][0]["total"] == 2
    told = "Binds: at most 2 water from North (keep a reserve)."
    assert told in (row[0] for row in openpyxl.load_workbook(tmp_path / "o.xlsx")["summary"].values)
    stored = xr.load_dataset(tmp_path / "o.nc")
    # South's 5, and the 2 that North may send.
    assert stored["allocation"].sel(item="water").sum() == 7
    stored["allocation"].loc[0, "North", "Cedar", "water"] = 3
    assert "more.csv, row 2: at most 2 water from North" in aidfront.validate(stored).faults


def test_lists_that_were_sent_count_towards_a_rule(worked, rules, tmp_path):
    (sent := tmp_path / "sent.csv").write_text("depot,site,item,quantity\nNorth,Ash,water,1\n")
    result = aidfront.dispatch(worked, rules=rules(RESERVE), sent=sent)
    assert result["allocation"].sel(depot="North", item="water").sum() == 1


@pytest.mark.filterwarnings("ignore:.*not whole")
def test_rules_count_in_the_users_units_where_items_have_fractions(tmp_path, rules):
    folder = save_folder(tmp_path / "parts", stock=WORKED["stock"].replace("water,6", "water,6.5"))
    result = aidfront.dispatch(folder, rules=rules("North,,water,,2.25,,\n,Ash,,7.5,,,\n"))
    plan = result["allocation"].isel(plan=0)
    assert plan.sel(depot="North", item="water").sum() == pytest.approx(2.2)
    assert (plan.sel(site="Ash") * result["load"]).sum() >= 7.5


def test_rules_added_to_a_result_have_it_solved_again(worked, rules):
    plans, table = aidfront.solve(worked, evaluations=200), rules("North,Ash,,,0,,\n")
    assert not aidfront.dispatch(plans, rules=table)["allocation"][0, 0, 0].any()
    breaking = int(plans["allocation"][:, 0, 0].sum("item").argmax("plan"))
    with pytest.raises(aidfront.AidfrontError, match="nothing from North to Ash"):
        aidfront.dispatch(plans, rules=table, plan=breaking)


def test_only_chooses_among_the_rules_added_to_a_result(worked, rules):
    plans = aidfront.solve(worked, evaluations=200)
    table = rules("North,Ash,0,now\nSouth,Ash,0,later\n", "depot,site,at_most,Phase\n")
    result = aidfront.dispatch(plans, rules=table, only={"rules.Phase": "now"})
    assert result["rule_depot"].values.tolist() == ["North"]
    with pytest.raises(aidfront.InputError, match="only applies only to a scenario"):
        aidfront.dispatch(plans, rules=table, only={"stock.Phase": "now"})


def test_one_round_warns_that_it_has_no_days(worked, rules):
    with pytest.warns(aidfront.InputWarning, match="by_day is ignored"):
        aidfront.pyomo_model(worked, rules=rules(",Ash,tents,1,,3,\n"))


def test_a_minimum_share_gives_way_to_a_ban_but_not_to_a_limit_on_load(worked, rules):
    banned = aidfront.exact(worked, rules=rules(",Birch,,,0,,\n"), min_share=1, plans=1)
    assert not banned["allocation"].sel(site="Birch").any()
    with pytest.raises(aidfront.InputError, match=r"beside a minimum share of 1:\n.*row 2"):
        aidfront.exact(worked, rules=rules(",Birch,,,3,,\n"), min_share=1)


def test_a_front_under_other_rules_is_no_reference(worked, rules):
    front = aidfront.exact(worked, rules=rules(RESERVE), plans=1)
    with pytest.raises(aidfront.InputError, match="also has the rule: at most 2 water from North"):
        aidfront.validate(aidfront.solve(worked, evaluations=200), against=front)


def test_validate_holds_plans_to_rules_that_come_later(worked, rules):
    plans = aidfront.solve(worked, evaluations=200)
    assert aidfront.validate(plans, rules=rules(",Ash,tents,,9,,\n")).attrs["passed"]
    judged = aidfront.validate(plans, rules=rules("North,Ash,,,0,,a ban\n"))
    uses_lane = plans["allocation"].sel(depot="North", site="Ash").any("item")
    assert uses_lane.any()
    assert not judged["is_feasible"][uses_lane].any()
    assert "nothing from North to Ash (a ban)" in judged.attrs["faults"]


def test_bounds_count_what_a_rule_costs(rules):
    scenario = aidfront.Scenario.from_arrays(
        stock=[[9], [9]], demand=[[4], [4]], unit_time=[[1, 2], [5, 9]], transport_cost=1
    )
    # Without the rule the first depot sends all, in a time of 12. With it the least is 24.
    table = rules("depot-02,,,3,,,\n")
    judged = aidfront.validate(aidfront.exact(scenario, rules=table, objectives="time"))
    assert judged["score"].sel(objective="time").item() == 24
    assert judged.attrs["regret_bound"] == pytest.approx(0, abs=1e-5)


def test_a_dispatch_that_is_cut_short_still_keeps_the_rules(worked, rules):
    table = rules("North,Ash,,5,5,,\nSouth,Birch,,4,4,,\n")
    result = aidfront.dispatch(worked, rules=table, time_limit=1e-9)
    assert "not chosen for its fairness" in result.attrs["notes"]
    assert result["rule_total"].values.tolist() == [[5, 4]]


def test_no_output_is_written_over_the_rules(cli, worked, rules):
    table = rules(RESERVE)
    assert cli("dispatch", worked, "--rules", table, "-o", table).status == 2
    assert table.read_text() == HEADER + RESERVE


@pytest.mark.parametrize("table", ["destnation,max\nAshh,0\n", "site,max,per\nAsh,1,day\n"])
def test_no_column_that_could_narrow_a_rule_is_dropped_in_silence(worked, rules, table):
    with pytest.warns(aidfront.InputWarning, match="is not read"):
        load_scenario(worked, rules=rules(table, ""))


def test_check_shows_an_added_table_and_says_its_rules_back(cli, worked, rules):
    said = cli("check", worked, "--rules", rules(RESERVE + "South,Cedar,,,0,,\n")).out
    assert "rules, from more.csv: 2 rows used" in said
    assert "more.csv, row 2: at most 2 water from North (keep a reserve)\n" in said
    assert "row 3: nothing from South to Cedar, which matches no route and need" in said


def test_a_rule_binds_only_on_goods_that_could_go(worked, rules):
    # No lane; no need; and room for 2 more, where only water is needed and a tent weighs 3.
    table = rules("South,Cedar,,,0,,\n,Cedar,tents,,0,,\n,Cedar,,,4,,\n,Birch,,,0,,\n")
    result = aidfront.exact(worked, rules=table, plans=1)
    told = [
        "Rules: 4 of 4 kept, 1 at the limit.",
        "Binds: send nothing to Birch.",
        "Matches no route and need: nothing from South to Cedar.",
        "Matches no route and need: no tents to Cedar.",
    ]
    assert page_content(result, problem_of(result))["figures"][0]["rules"] == told
    # A banned site is owed no even part.
    assert not front_summary(result, "").data["balanced"]["uneven_items"]


def test_many_arcs_under_limits_on_load_are_filled_to_within_a_unit(rules):
    rng = np.random.default_rng(0)
    load = np.array([0.37, 1.13, 2.71])
    scenario = aidfront.Scenario.from_arrays(
        stock=np.full((4, 3), 9999),
        demand=rng.integers(50, 99, (110, 3)),
        unit_time=1,
        transport_cost=1,
        load=load,
        importance=load,
    )
    table = rules("".join(f",{site},,,100,,\n" for site in scenario.sites))
    first, again = (Problem.build(load_scenario(scenario, rules=table)) for _ in range(2))
    stored = first.witness.sum(axis=0) @ load
    assert 100 - load.max() < stored.min() <= stored.max() <= 100 + 1e-9
    assert again.witness is first.witness
