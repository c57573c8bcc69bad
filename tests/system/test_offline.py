"""takt simulate --offline: the floor and a policy in one process."""

import json

import pytest
from harness.plants import at, job, shafts, small_shop

POLICIES = ["edd", "atcs", "repair", "fresh", "default"]
CALM = ("--arrival-gap", "0", "--overruns", "0", "--scrap", "0", "--breakdown-gap", "0")


@pytest.fixture
def simulate(takt, tmp_path):
    def simulate(scenario, *options):
        (tmp_path / "plant.json").write_text(json.dumps(scenario))
        return takt("simulate", tmp_path / "plant.json", "--offline", "--work", 5000, *options)

    return simulate


def outcomes(done, status=0):
    assert done.returncode == status, done.stderr
    return {outcome["policy"]: outcome for outcome in map(json.loads, done.stdout.splitlines())}


def test_a_calm_floor_realises_the_plan(simulate):
    heavy = job("heavy", "saw", "2h", due=at(121), weight=10)
    heavy["steps"][0]["options"][0]["setup"] = "1m"
    found = outcomes(simulate(small_shop(job("light", "saw", "1h", due=at(60)), heavy), "--json", *CALM))
    assert list(found) == POLICIES
    assert found["edd"]["tardiness"] == 10 * 3600
    assert found["default"]["tardiness"] == 121 * 60
    assert found["default"]["objective"] == pytest.approx((121 + 0.2 * 1 + 0.01 * (10 * 121 + 181)) / 60)
    assert {(outcome["completed"], outcome["changes"]) for outcome in found.values()} == {(2, 0)}


def test_a_seed_repeats_and_gives_every_policy_the_same_orders(simulate):
    shop = small_shop(*(shafts(f"S{number}", due=at(40 + 12 * number), weight=1 + number % 3) for number in range(8)))
    options = ("--json", "--span", "8h", "--breakdown-gap", "5h", "--repair", "30m")
    found = outcomes(simulate(shop, *options))
    assert found == outcomes(simulate(shop, *options))
    assert found != outcomes(simulate(shop, *options, "--seed", 2))
    (completed,) = {outcome["completed"] for outcome in found.values()}
    assert completed > 8
    assert 0 < found["repair"]["changes"] < found["fresh"]["changes"]
    calmest = outcomes(simulate(shop, *options, "--stability", 1e6))
    assert calmest["default"] == {**calmest["repair"], "policy": "default"}


def test_a_plant_that_runs_late_gets_a_higher_price_for_changes(simulate):
    shop = small_shop(*(shafts(f"S{n}", quantity=5 + 3 * n, due=at(60 * n), weight=50 + 7 * n) for n in range(8)))
    options = ("--json", "--policy", "default", "--span", "12h", "--arrival-gap", "20m", "--work", 50000)
    scaled, fixed = (outcomes(simulate(shop, *options, *more))["default"] for more in ((), ("--stability", 0.05)))
    assert scaled["changes"] < fixed["changes"]


@pytest.mark.parametrize("outside, minutes_late", [("10m", 10), ("5h", 60)])
def test_a_step_takes_a_machine_or_none_as_the_plan_says(simulate, outside, minutes_late):
    order = job("A", "saw", "1h", due=at(0))
    order["steps"][0]["options"].append({"time": outside})
    found = outcomes(simulate(small_shop(order), "--json", *CALM))
    assert {outcome["tardiness"] for outcome in found.values()} == {60 * minutes_late}


def test_an_order_that_cannot_be_planned_counts_as_unfinished(simulate):
    shop = small_shop(job("held", "saw", "1h", hold=True), job("behind", "saw", "1h", after=["held"]))
    assert outcomes(simulate(shop, "--json", "--policy", "repair", *CALM), status=1)["repair"]["unfinished"] == 1


@pytest.mark.parametrize(
    "options, error",
    [
        (("--policy", "defualt"), 'did you mean "default"'),
        (("--stability", "-1"), "negative"),
        (("--for", "1s"), "--span"),
        (("--speed", "10"), "need a daemon"),
        (("--arrival-gap", "1"), "about 2592000 orders"),
        (("--breakdown-gap", "100"), "a tenth of --repair"),
    ],
)
def test_bad_options_are_named(simulate, options, error):
    done = simulate(small_shop(shafts("A")), *options)
    assert done.returncode == 2 and error in done.stderr
