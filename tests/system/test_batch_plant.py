"""The plant of Egli and Rippin (1986), against the values that Medeiros (1995) publishes, offline and live."""

import json
from datetime import datetime, timedelta, timezone

import pytest
from harness.plants import instant
from harness.process import ROOT

EXAMPLES = ROOT / "deploy/examples"
PUBLISHED = json.loads((ROOT / "tests/data/medeiros-1995.json").read_text())
ORIGIN = datetime(2028, 7, 21, 12, tzinfo=timezone.utc)


def hour(hours):
    return instant(ORIGIN + timedelta(hours=hours))


def hours_of(text):
    return (datetime.fromisoformat(text) - ORIGIN) / timedelta(hours=1)


def example(name="batch-plant"):
    return json.loads((EXAMPLES / f"{name}.json").read_text())


def material(scenario, name):
    return next(material for material in scenario["materials"] if material["id"] == name)


def row(schedule, order, step):
    return next(
        row for row in schedule["operations"] if (row["order"], row["step"], row["machine"]) == (order, step, step)
    )


def empty_plant():
    """The thesis's examples begin with nothing placed, the windows of Table 4.4, and no stocks."""
    scenario = example()
    del scenario["materials"]
    windows = {batch["order"]: batch for batch in PUBLISHED["batches"]}
    for order in scenario["orders"]:
        order.pop("pins", None)
        order["release"] = hour(windows[order["id"]]["earliest_begin"])
        order["deadline"] = hour(windows[order["id"]]["latest_finish_table_4_4"])
    return scenario


@pytest.fixture
def save(tmp_path):
    def save(content, name="scenario.json"):
        (tmp_path / name).write_text(content if isinstance(content, str) else json.dumps(content))
        return tmp_path / name

    return save


@pytest.fixture
def answer(takt):
    """The JSON that `takt` prints."""

    def answer(*arguments):
        done = takt(*arguments)
        assert done.returncode in (0, 1), done.stderr
        return json.loads(done.stdout)

    return answer


@pytest.fixture
def place(answer, save):
    return lambda scenario, *lines: answer(
        "place", save(scenario), "--script", save("\n".join(lines), "script"), "--json", "--time", "0"
    )


def test_netting_adds_the_published_batches_once(answer, save):
    netted = answer("net", EXAMPLES / "batch-plant-demand.json", "-o", "-")
    added = [order for order in netted["orders"] if order["id"] not in ("D1", "H1")]
    published = [batch for batch in PUBLISHED["batches"] if batch["order"] not in ("D1", "H1")]
    assert sorted((order["route"], hours_of(order["due"])) for order in added) == sorted(
        (batch["route"], batch["latest_finish_table_4_3"]) for batch in published
    )
    assert [hours_of(order["release"]) for order in added if order["route"] in ("D", "E2")] == [66, 95, 124, 402]
    assert answer("net", save(netted), "-o", "-") == netted


def test_netting_adds_nothing_to_batches_that_a_planner_has_entered(takt):
    assert takt("net", EXAMPLES / "batch-plant.json").stdout == "The orders need no change.\n"


def test_the_latest_finishes_are_those_of_example_1(place):
    windows = place(empty_plant())["windows"]
    found = {f"{window['order']} {window['step']}": hours_of(window["latest_finish"]) for window in windows}
    assert found == PUBLISHED["latest_finishes_example_1"]


def test_the_traces_get_all_107_verdicts(place):
    compared = 0
    for name, steps in PUBLISHED["traces"].items():
        verdicts = place(empty_plant(), *(step["choice"] for step in steps))["verdicts"]
        for step, verdict in zip(steps, verdicts, strict=True):
            assert verdict["accepted"] == step.get("accepted", True), (name, step, verdict)
            compared += "accepted" in step
    assert compared == 107


@pytest.mark.parametrize("trace", PUBLISHED["traces"])
def test_the_candidates_and_their_starts_are_the_published_ones(make_daemon, trace):
    daemon = make_daemon(empty_plant())
    daemon.start()
    choices = []
    for step in PUBLISHED["traces"][trace]:
        _, placement = daemon.request("POST", "/api/v1/placement", json.dumps({"choices": choices}))
        listed = [f"{c['order']}.{c['step']}@{hours_of(c['earliest_start']):.0f}" for c in placement["candidates"]]
        assert " ".join(listed) == step.get("candidates", " ".join(listed)), step
        order, name, start, *rest = step["choice"].split()
        choices.append({"order": order, "step": name, "start": hour(int(start[:-1])), "override": "override" in rest})


def test_an_overload_is_named_and_needs_an_override(place):
    choices = [step["choice"] for step in PUBLISHED["traces"]["appendix_4"][:9]]
    *_, refused, accepted = place(empty_plant(), *choices[:8], choices[8].removesuffix(" override"), choices[8])[
        "verdicts"
    ]
    assert (refused["accepted"], refused["overridable"], refused["rule"]) == (False, True, 10)
    assert (refused["resource"], refused["time"]) == ("electricity", hour(70))
    assert accepted["accepted"] and "70 of 50 from" in accepted["reason"]


def test_the_published_sequence_takes_474_hours_and_dips_into_a_buffer(takt, answer, tmp_path):
    plan, pinned = tmp_path / "plan.json", tmp_path / "pinned.json"
    script = EXAMPLES / "batch-plant-choices.txt"
    done = takt(
        "place", EXAMPLES / "batch-plant.json", "--script", script, "--time", "0", "-o", plan, "--pinned", pinned
    )
    assert done.returncode == 0, done.stdout
    kpis = json.loads(plan.read_text())["kpis"]
    assert (kpis["makespan"], kpis["past_deadline"]) == (474 * 3600, 30 * 3600)
    assert takt("check", pinned, plan).returncode == 0

    days = {material["id"]: material["days"] for material in answer("stock", pinned, plan, "--json")["materials"]}
    assert [days[product][-1]["stock"] for product in "DEFH"] == [2160, 2120, 1820, 2550]
    assert [day["shortfall"] for day in days["E"] if "shortfall" in day] == [40, 80, 80, 80, 90, 110, 110]
    assert '"E" is up to 110 below its safety stock from 2028-08-03 to 2028-08-09' in takt("stock", pinned, plan).stdout


def test_a_script_can_undo_and_have_the_rest_finished(place):
    placement = place(example(), "H2 R3 300h", "undo", "H2 R3 170h", "1", "finish")
    pins = [event["pin"] for event in placement["pins"]]
    assert (len(pins), pins[0]["start"]) == (2, hour(170))
    assert all(row(placement["schedule"], pin["order"], pin["step"])["start"] == pin["start"] for pin in pins)
    assert placement["schedule"]["kpis"]["unplanned"] == 0


def test_a_script_that_does_not_read_is_bad_input(takt, save):
    done = takt("place", EXAMPLES / "batch-plant.json", "--script", save("list\nD2 R1 tomorrow\n", "script"))
    assert done.returncode == 2 and 'line 2: time: "tomorrow"' in done.stderr


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_auto_finds_the_optimum_of_434_hours(answer, seed):
    kpis = answer(
        "solve", EXAMPLES / "batch-plant.json", "--work", 1_000_000, "--threads", 1, "--seed", seed, "-o", "-"
    )["kpis"]
    assert (kpis["makespan"], kpis["past_deadline"], kpis["unplanned"]) == (434 * 3600, 0, 0)


@pytest.mark.parametrize("objective", [{"cost": 1}, {"earliness": 1, "tardiness": 10}])
def test_latest_start_beats_dispatching_and_auto_is_never_dearer(answer, save, objective):
    scenario = example()
    scenario["plant"]["objective"] = objective
    for order in scenario["orders"][1:]:
        if "deadline" in order:
            order["due"] = order["deadline"]

    def rank(*options):
        kpis = answer("solve", save(scenario), *options, "-o", "-")["kpis"]
        return kpis["past_deadline"], kpis["objective"]

    latest = rank("--method", "latest-start")
    assert latest[0] == 0 and latest < rank("--method", "edd")
    assert rank("--time", 0) <= latest
    assert rank("--work", 300_000, "--threads", 1) <= latest


def test_the_daemon_nets_at_material_events_and_replays_that_after_a_crash(open_site):
    scenario = example("batch-plant-demand")
    site = open_site(scenario, settings="netting = true")
    site.client.apply({"material": material(scenario, "D")})
    orders = site.daemon.scenario()["orders"]
    assert len(orders) == 10
    site.check()
    site.client.apply({"time": hour(1), "material": material(scenario, "H")})
    assert site.daemon.scenario()["orders"] == orders

    first = next(order["id"] for order in orders if order["id"].startswith("net-D"))
    site.client.apply({"time": hour(2), "started": {"order": first, "step": "R1", "machine": "R1"}})
    site.client.apply({"material": {**material(scenario, "D"), "stock": 9000}})
    state = site.daemon.scenario()
    assert [order["id"] for order in state["orders"] if order["product"] == "D"] == ["D1", first]
    site.crash()
    site.start()
    assert site.daemon.scenario() == state


def test_without_the_setting_the_daemon_does_not_net(open_site):
    scenario = example("batch-plant-demand")
    site = open_site(scenario)
    site.client.apply({"material": material(scenario, "D")})
    assert len(site.daemon.scenario()["orders"]) == 2


def test_placement_over_http_stores_nothing_until_its_pins_are_posted(open_site):
    site = open_site(example())
    choices = [{"order": "D2", "step": "R1", "start": hour(40)}, {"order": "D2", "step": "R1", "start": hour(130)}]
    status, placement = site.daemon.request("POST", "/api/v1/placement", json.dumps({"choices": choices}))
    assert (status, [verdict["accepted"] for verdict in placement["verdicts"]]) == (200, [False, True])

    def window(step):
        return next(w for w in site.daemon.get("/api/v1/windows")["windows"] if (w["order"], w["step"]) == ("D2", step))

    assert window("R2")["earliest_start"] == hour(89)
    site.client.apply(*placement["pins"])
    assert row(site.daemon.schedule(), "D2", "R1")["start"] == hour(130)
    assert window("R2")["earliest_start"] == hour(135)
    assert site.daemon.get("/api/v1/stock")["materials"][0]["days"][-1]["stock"] == 2160
    status, error = site.daemon.request("POST", "/api/v1/placement", '{"choices": [{"ordr": "D2"}]}')
    assert status == 400 and "ordr" in error["error"]


def test_a_late_delivery_puts_off_the_batch_that_needs_it(open_site):
    site = open_site(example())
    deliveries = [{"time": hour(60), "quantity": 1000}, {"time": hour(460), "quantity": 1500}]
    plan = site.client.apply({"material": {"id": "raw", "deliveries": deliveries}})
    site.check()
    assert plan["kpis"]["unplanned"] == 0
    assert hours_of(row(site.daemon.schedule(), "E2", "R4")["start"]) >= 460


def test_a_vessel_that_is_down_gets_no_work(open_site):
    site = open_site(example())
    plan = site.client.apply({"machine_status": {"machine": "R7", "state": "DOWN", "until": hour(150)}})
    site.check()
    assert plan["kpis"]["unplanned"] == 0
    assert min(hours_of(row["start"]) for row in site.daemon.schedule()["operations"] if row["machine"] == "R7") >= 150


def test_a_cut_in_steam_leaves_out_only_what_cannot_run(open_site):
    scenario = example()
    site = open_site(scenario)
    scenario["plant"]["resources"][1]["capacity"] = 30000
    site.client.apply({"plant": scenario["plant"]})
    site.check()
    unplanned = site.daemon.schedule()["unplanned"]
    assert {"D2", "D3", "D4"} <= {entry["order"] for entry in unplanned} <= {"D1", "D2", "D3", "D4"}
    assert all("steam" in entry["reason"] for entry in unplanned)


def test_a_batch_under_way_that_will_spoil_is_named_at_once(open_site):
    site = open_site(example())
    site.client.apply({"started": {"order": "D1", "step": "R1", "machine": "R1"}})
    assert not [warning for warning in site.daemon.schedule().get("warnings", []) if "max_wait" in warning]
    site.client.apply({"time": hour(1), "machine_status": {"machine": "R6", "state": "DOWN", "until": hour(9)}})
    site.check()
    (warning,) = (warning for warning in site.daemon.schedule()["warnings"] if "max_wait" in warning)
    assert '"D1"' in warning and '"R1"' in warning
