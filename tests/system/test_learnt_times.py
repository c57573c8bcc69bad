"""Times that are learnt from the floor: what is proposed, accepting it, and planning on it."""

import json
import random
import time

import pytest
from harness.meetings import GROUPS, error_of_expected_ends, shop_with_a_past
from harness.plants import at
from harness.process import PATIENCE_SECONDS


@pytest.fixture
def corrections_for(takt, tmp_path):
    def corrections_for(scenario, name="corrections"):
        (tmp_path / "shop.json").write_text(json.dumps(scenario))
        return json.loads(takt("report", name, tmp_path / "shop.json", "--format", "json").stdout)["rows"]

    return corrections_for


def subjects(rows):
    return {(row["phase"], row.get("group") or row["machine"], row.get("product"), row["ratio"]) for row in rows}


def shop_of_runs(runs, **plant):
    """Each run is a product, a machine, and the minutes of its setup and its work. The standards are 10 and 100."""
    options = [{"machine": machine, "setup": "10m", "time": "100m"} for machine in ("m1", "m2")]
    routes = [{"product": product, "steps": [{"id": "make", "options": options}]} for product in "abcd"]
    orders = []
    for number, (product, machine, setup, work) in enumerate(runs):
        start = (number - len(runs)) * 1500
        times = {"setup_start": at(start - setup), "start": at(start), "end": at(start + work)}
        orders.append(
            {"id": str(number), "product": product, "progress": [{"step": "make", "machine": machine, **times}]}
        )
    machines = [{"id": "m1", "group": "g"}, {"id": "m2", "group": "g"}]
    return {"plant": {"id": "shop", "machines": machines, "routes": routes, **plant}, "now": at(0), "orders": orders}


@pytest.mark.parametrize("seed", range(6))
def test_a_slow_group_is_found_from_thirty_operations_and_the_others_are_left_alone(corrections_for, seed):
    slow = GROUPS[seed % 3]
    (found,) = corrections_for(shop_with_a_past(seed, slow))
    assert (found["group"], found["phase"]) == (slow, "RUN")
    assert found["ratio"] == pytest.approx(1.25, abs=0.0501)
    assert found["left_out"] >= 3 and found["count"] + found["left_out"] == 30
    assert found["error_after"] < found["error_before"] / 2


def test_few_or_scattered_samples_say_nothing(corrections_for):
    assert corrections_for(shop_of_runs([(product, "m1", 10, 200) for product in "abcdabc"])) == []
    dice = random.Random(1)
    scattered = [(product, "m1", 10, 115 * dice.lognormvariate(0, 0.5)) for product in "abcd" * 3]
    assert corrections_for(shop_of_runs(scattered)) == []


def test_the_machine_or_the_step_is_blamed_where_the_group_is_not_slow(corrections_for):
    one_machine = [
        (product, machine, 10, work) for machine, work in [("m1", 150), ("m2", 100)] for product in "abcd" * 3
    ]
    assert subjects(corrections_for(shop_of_runs(one_machine))) == {("RUN", "m1", None, 1.5)}
    one_step = [(product, "m1", 10, 70 if product == "a" else 100) for product in "aaabaaacaaad" * 2]
    assert subjects(corrections_for(shop_of_runs(one_step))) == {("RUN", "m1", "a", 0.7)}


def test_setups_are_learnt_without_their_changeovers(corrections_for):
    scenario = shop_of_runs([(product, "m1", 45, 100) for product in "abc" * 4])
    scenario["plant"]["changeovers"] = [{"id": "tools", "default": "30m"}]
    scenario["plant"]["machines"][0]["changeover"] = "tools"
    (found,) = corrections_for(scenario)
    assert subjects([found]) == {("SETUP", "m1", None, 1.5)}
    assert {(edit["field"], edit["from"], edit["to"]) for edit in found["edits"]} == {("SETUP", 600, 900)}


def test_a_forgotten_finish_is_left_out_of_the_totals(corrections_for):
    runs = [("a", 110), ("a", 120), ("a", 1100), ("a", 130), ("b", 100), ("b", 900)]
    rows = corrections_for(shop_of_runs([(product, "m1", 10, work) for product, work in runs]), "times")
    assert [(row["count"], row["left_out"], row["ratio"]) for row in rows] == [(3, 1, 1.2), (1, 1, 1)]


def test_corrections_are_accepted_singly_or_together_once_and_can_be_taken_back(make_daemon):
    runs = [(product, "m1", 10, 250 if product == "a" else 125) for product in "abcd" * 8]
    daemon = make_daemon(shop_of_runs(runs))
    daemon.start()
    standards = daemon.scenario()["plant"]

    def proposed():
        return daemon.get("/api/v1/reports/corrections")["rows"]

    def accept(*rows):
        return daemon.request("POST", "/api/v1/corrections", json.dumps({"rows": rows}))

    machine, step = proposed()
    assert subjects([machine, step]) == {("RUN", "m1", None, 1.25), ("RUN", "m1", "a", 2)}
    assert accept(machine)[0] == 200
    assert proposed() == [step]
    status, refusal = accept(step, machine)
    assert status == 409 and 'the efficiency on "m1" is now 0.8, not 1' in refusal["error"]
    assert accept(step)[0] == 200
    assert proposed() == []
    assert {row["ratio"] for row in daemon.get("/api/v1/reports/times")["rows"]} == {1}

    edits = [edit | {"from": edit["to"], "to": edit["from"]} for edit in machine["edits"] + step["edits"]]
    assert accept({"edits": edits})[0] == 200
    assert daemon.scenario()["plant"] == standards
    assert accept()[0] == 400


def test_a_plan_on_learnt_times_ends_closer_to_the_truth_and_leaves_the_standards(make_daemon):
    scenario = shop_with_a_past(1, "lathes")
    errors, machine_times = {}, {}
    for setting in ("false", "true"):
        daemon = make_daemon(scenario, settings=f"learnt_times = {setting}")
        daemon.start()
        errors[setting] = error_of_expected_ends(scenario, daemon.schedule(), "lathes")
        machine_times[setting] = daemon.schedule()["kpis"]["machine_time"]
    assert errors["true"] < errors["false"] / 3
    assert all("efficiency" not in machine for machine in daemon.scenario()["plant"]["machines"])
    assert "learnt" in daemon.schedule()["warnings"][-1]
    report = daemon.get("/api/v1/reports/corrections")
    assert report["in_use"] and [row["group"] for row in report["rows"]] == ["lathes"]

    rows = daemon.schedule()["operations"]
    daemon.process.kill()
    daemon.start()
    assert daemon.schedule()["operations"] == rows
    daemon.process.kill()
    daemon.settings_file.write_text("[optimizer]\nenabled = false")
    daemon.start()
    assert daemon.schedule()["kpis"]["machine_time"] == machine_times["false"] < machine_times["true"]
    assert "problem" not in daemon.get("/healthz") and not daemon.schedule().get("warnings")


def test_the_plan_follows_as_the_floor_reports_and_an_accepted_correction_counts_once(make_daemon):
    scenario = shop_of_runs([])
    for route in scenario["plant"]["routes"]:
        route["steps"][0]["options"] = [{"machine": "m1", "time": "100m"}]
    scenario["orders"] = [{"id": str(number), "product": product} for number, product in enumerate("abcd" * 3)]
    daemon = make_daemon(scenario, settings="learnt_times = true")
    daemon.start()
    for number in range(11):
        work = {"order": str(number), "step": "make", "machine": "m1"}
        daemon.post([{"time": at(125 * number), "started": work}, {"time": at(125 * (number + 1)), "finished": work}])

    def planned_end():
        return daemon.schedule()["operations"][0]["end"]

    deadline = time.monotonic() + PATIENCE_SECONDS
    while planned_end() != at(125 * 12):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    daemon.post({"set_up": {"machine": "m1", "set_up_for": {"family": "other"}}})
    assert planned_end() == at(125 * 12)
    report = daemon.get("/api/v1/reports/corrections")
    assert daemon.request("POST", "/api/v1/corrections", json.dumps(report))[0] == 200
    assert planned_end() == at(125 * 12)


def test_a_what_if_counts_on_learnt_times_and_an_import_leaves_them_out(make_daemon):
    daemon = make_daemon(shop_with_a_past(1, "lathes"), settings="learnt_times = true")
    daemon.start()
    renamed = {"plant_changed": {"machines": [{"id": "lathes-1", "group": "lathes", "name": "Big lathe"}]}}
    _, tried = daemon.request("POST", "/api/v1/what-if", json.dumps(renamed))
    assert tried["schedule"]["kpis"] == daemon.schedule()["kpis"]
    status, imported = daemon.request("POST", "/api/v1/import", "machine,name\nsaws-1,Band saw")
    events = json.dumps(imported["events"])
    assert status == 200 and "Band saw" in events and "efficiency" not in events
