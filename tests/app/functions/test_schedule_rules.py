"""Rules in `schedule`, `--resume`, `evaluate` and `validate`, on the week worked out by hand."""

import warnings

import openpyxl
import pytest

import aidfront
from aidfront.instances.sources import load_scenario
from aidfront.summary.schedule import schedule_summary
from aidfront.validation.results.schedule import schedule_of
from support.week import TABLES, frame, scenario, trips

WEEK = scenario()
RULES = """,Birch,tents,12,,1,promised
Port,,water,,7.5,,a reserve
,Hill,tents,6,,,for next week
"""


def rules(rows):
    return frame(f"depot,site,item,at_least,at_most,by_day,note\n{rows}")


def planned(*arguments, **options):
    """The result, its summary and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = aidfront.schedule(*arguments, workers=1, **options)
    told = " ".join(str(it.message) for it in caught)
    return result, schedule_summary(result, schedule_of(result)), told


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    path = tmp_path_factory.mktemp("week") / "week.xlsx"
    return path, *planned(WEEK, path, days=3, rules=rules(RULES))


def test_a_promise_a_reserve_and_a_hubs_store_are_kept_and_told(week):
    _, result, summary, _ = week
    assert result["delivered"].sel(day=1, site="Birch", item="tents") >= 12
    assert result["stock_by_day"].sel(day=3, depot="Port", item="water") == 5
    assert result["rule_total"].values.tolist()[1:] == [7, 6]
    assert "Binds: at most 7.5 water from Port (a reserve)." in summary.sections["rules"].notes
    assert aidfront.validate(result).attrs["passed"]


def test_validate_holds_a_result_to_its_stored_rules(week):
    stricter = week[1].copy(deep=True)
    stricter["rule_at_most"].values[1] = 6
    faults = aidfront.validate(stricter).attrs["faults"]
    assert ": rule: the total comes to 7, against the rules frame, row 1: at most 6 water" in faults


@pytest.mark.slow
@pytest.mark.parametrize("source", [0, 1], ids=["book", "result"])
def test_resuming_keeps_the_rules_that_the_scenario_lacks(week, source):
    again, _, told = planned(WEEK, resume=week[source], from_day=2)
    assert again["rule_total"].values.tolist() == week[1]["rule_total"].values.tolist()
    assert again["rule_note"].values.tolist() == ["promised", "a reserve", "for next week"]
    assert "Not given now, but still held to: at least 12 tents to Birch by day 1" in told


@pytest.mark.slow
def test_a_rule_given_again_takes_the_place_of_the_earlier_limit(week):
    again, _, told = planned(WEEK, resume=week[0], from_day=2, rules=rules("Port,,water,,9,,"))
    assert again["rule_total"].values.tolist()[0] == 9
    assert again.sizes["rule"] == 3
    assert "take the place of the earlier schedule's: at most 7.5 water" in told


def test_a_workbooks_rules_hold_on_with_a_warning(week):
    with pytest.warns(aidfront.InputWarning, match="still held to: at least 12 tents"):
        assert aidfront.evaluate(WEEK, week[0]).sizes["rule"] == 3


@pytest.mark.slow
def test_rules_deleted_from_the_workbook_are_gone(week, tmp_path):
    book = openpyxl.load_workbook(week[0])
    book["rules"].delete_rows(2, 3)
    book.save(tmp_path / "no rows.xlsx")
    del book["rules"]
    book.save(tmp_path / "no sheet.xlsx")
    for name in "no rows.xlsx", "no sheet.xlsx":
        assert "rule" not in aidfront.evaluate(WEEK, tmp_path / name).dims


@pytest.mark.parametrize(
    ("row", "edits", "total", "broken"),
    [
        (",Birch,tents,12,,1,", {}, 10, [0]),
        (",Birch,tents,12,,2027-03-03,", {}, 16, []),
        (",,tents,,18,,", {}, 20, [6]),
        ("Port,,tents,,13,,", {}, 20, [3, 6]),
        ("Port,Cedar,,,0,,", {}, 0, []),
        (",Hill,,5,,,", {}, 4, [0]),
        ("Port,,water,,8,,", {1: "lost"}, 12, [7]),
        ("Port,Ash,water,,8,,", {1: "lost"}, 4, []),
        (",Ash,water,,7,,", {1: "departed", 7: "cancelled"}, 8, [1]),
    ],
)
def test_evaluate_names_the_trips_that_pass_a_cap_and_the_promises_missed(
    row, edits, total, broken
):
    listed = trips(status=edits)
    outcome = aidfront.evaluate(WEEK, listed, days=3, start="2027-03-02", rules=rules(row))
    assert outcome["rule_total"].values.tolist() == [total]
    assert outcome["violation_trip"].values.tolist() == broken
    assert set(outcome["constraint"].values) <= {"rule"}


@pytest.mark.filterwarnings("ignore:.*not whole")
def test_fractions_are_counted_and_worded_in_the_users_units():
    halves = scenario(("stock", "water,8,", "water,8.5,"))
    outcome = aidfront.evaluate(halves, trips(), days=3, rules=rules(",Ash,water,,11.5,,"))
    assert outcome["violation_text"].values.tolist() == [
        "the total comes to 12, against the rules frame, row 0: at most 11.5 water to Ash"
    ]


@pytest.mark.slow
def test_what_the_past_has_broken_is_told_and_the_rest_is_planned():
    table = rules(",Birch,tents,10,,1,\n,Ash,water,,6,,")
    earlier = trips(status={2: "lost"})
    result, summary, told = planned(WEEK, resume=earlier, from_day=2, days=3, rules=table)
    assert "at least 10 tents to Birch by day 1: it comes to 0" in told
    assert "at most 6 water to Ash: they have passed it" in told
    assert result["delivered"].sum("day").sel(site="Ash", item="water") == 8
    # All the tents that are left at the port go, late.
    assert result["delivered"].sum("day").sel(site="Birch", item="tents") == 6
    assert [it["holds"] for it in summary.data["rules"]] == [False, False]
    verdict = aidfront.validate(result).attrs
    assert verdict["passed"]
    assert "every rule that still could be kept" in verdict["verdict"]


@pytest.mark.parametrize("resume", [{}, {"resume": trips(), "from_day": 2}], ids=["new", "again"])
def test_rules_in_conflict_are_named_alone(resume):
    table = rules(",Birch,tents,15,,,\n,Ash,water,4,,,\nPort,,tents,,18,,\n,Cedar,,4,,,")
    edited = {"resume": trips(status=dict.fromkeys(range(1, 8), "cancelled"))} if resume else {}
    with pytest.raises(aidfront.InputError, match="cannot all hold in 3 days") as error:
        planned(WEEK, days=3, rules=table, **resume | edited)
    assert [it.split(":")[0][-5:] for it in error.value.faults] == ["row 0", "row 2", "row 3"]


@pytest.mark.slow
def test_a_promise_that_is_not_found_is_not_called_impossible(tmp_path):
    # A part of a load would pay for a part of a trip. The hours are too odd for the MILP.
    odd = scenario(("routes", "Birch,3,", "Birch,3.0001,"))
    path = tmp_path / "week.xlsx"
    with pytest.raises(aidfront.SolverError, match="there may be one") as error:
        planned(
            odd,
            path,
            days=3,
            rules=rules(",Birch,tents,1,,,\n,Ash,water,1,,,"),
            at_most={"cost": 70},
        )
    assert str(error.value).count(": the nearest has 0") == 1
    assert not path.exists()


@pytest.mark.slow
def test_a_site_that_a_rule_leaves_out_is_told_so():
    _, summary, _ = planned(WEEK, days=3, rules=rules(",Cedar,,,0,,"))
    assert [(it["site"], it["reason"]) for it in summary.data["under_least_share"]] == [
        ("Cedar", "rule")
    ]


@pytest.mark.filterwarnings("ignore:.*what was sent is read here")
def test_a_sent_schedule_moves_stock_to_hubs_and_loses_lost_loads(week, tmp_path):
    book = openpyxl.load_workbook(week[0])
    book["trips"].delete_rows(1, 99)
    listed = trips(status={2: "lost", 5: "cancelled"})
    for row in [list(listed), *listed.values.tolist()]:
        book["trips"].append(row)
    book.save(path := tmp_path / "edited.xlsx")
    table = rules("Port,,tents,,30,,\n,,tents,,30,,\n,Hill,,,30,,")
    after = load_scenario(WEEK, sent=path, rules=table)
    assert after.stock.tolist() == [[0, 0], [2, 0]]
    assert after.received.tolist() == [[0, 12], [6, 0], [2, 0]]
    assert [rule.sent for rule in after.rules] == [20, 8, 4]


def test_a_ban_holds_for_goods_without_weight():
    tables = {name: frame(text) for name, text in TABLES.items()}
    light = aidfront.Scenario.from_frames(**tables, items=frame("item,load\ntents,1\nwater,0"))
    outcome = aidfront.evaluate(light, trips(), days=3, rules=rules(",Ash,,,0,,"))
    assert outcome["violation_trip"].values.tolist() == [1, 7]
