"""What would help most."""

import json

import pytest
from harness.meetings import WEEKDAYS, bottleneck_shop, group_named_by
from harness.plants import at, job

DAY = 1440
CALENDARS = [{"id": "day", "shifts": [{"days": WEEKDAYS, "start": "08:00", "end": "16:00"}]}]


@pytest.fixture
def remedies_for(make_daemon):
    def remedies_for(scenario, search="20s"):
        daemon = make_daemon(scenario)
        daemon.start()
        return daemon, daemon.get(f"/api/v1/reports/remedies?search={search}")

    return remedies_for


def shop(machines, orders, resources=(), **more):
    plant = {"id": "shop", "calendars": CALENDARS, "machines": machines, "resources": list(resources)}
    return {"plant": plant, "now": at(0), "orders": orders, **more}


def using(order, **use):
    order["steps"][0]["uses"] = [use]
    return order


def late_orders_with(daemon, remedy):
    status, answer = daemon.request("POST", "/api/v1/what-if", json.dumps(remedy["events"]))
    assert status == 200, answer
    return answer["schedule"]["kpis"]["late_order_count"]


@pytest.mark.parametrize("seed", range(2))
def test_the_planted_bottleneck_comes_first(remedies_for, seed):
    scenario, bottleneck = bottleneck_shop(seed, orders=24, overload=2.2)
    _, report = remedies_for(scenario, search="5s")
    assert group_named_by(report["rows"][0]) == bottleneck


def test_nothing_is_proposed_where_nothing_is_late_or_nothing_helps(remedies_for):
    saw = [{"id": "saw", "calendar": "day"}]
    _, report = remedies_for(shop(saw, [job("A", "saw", "12h", due=at(3 * DAY))]))
    assert (report["rows"], report["late_orders"]) == ([], 0)
    _, report = remedies_for(shop(saw, [job("A", "saw", "2h", due=at(60))]))
    assert (report["rows"], report["late_orders"]) == ([], 1)


def test_overtime_keeps_the_people_that_it_needs_and_opens_nothing_else(remedies_for):
    machines = [{"id": name, "calendar": "day"} for name in ("press", "drill")]
    people = [
        {"id": "crew", "calendar": "day", "capacity": 5, "skills": ["press"]},
        {"id": "clerk", "calendar": "day", "skills": ["desk"]},
    ]
    orders = [using(job("A", "press", "10h", due=at(600)), skill="press", amount=2), job("B", "drill", "9h")]
    daemon, report = remedies_for(shop(machines, orders, people))
    best = report["rows"][0]
    assert (best["kind"], best["machine"], best["people"]) == ("OVERTIME", "press", ["crew"])
    # Two people for two hours, in place of the night from 18:00 to 10:00.
    assert (best["added"], best["late_orders_saved"], best["time_late_saved"]) == ("14400s", 1, "57600s")
    assert late_orders_with(daemon, best) == 0

    daemon.post(best["events"])
    load = daemon.get("/api/v1/reports/load?to=2027-01-04")["rows"]
    open_hours = {row["id"]: int(row["open"][:-1]) / 3600 for row in load if row["kind"] != "skill"}
    assert open_hours == {"press": 10, "drill": 8, "crew": 44, "clerk": 8}


def test_one_more_person_where_machines_wait_for_one(remedies_for):
    machines = [{"id": f"booth-{number}"} for number in range(2)]
    orders = [using(job(f"O{number}", f"booth-{number}", "4h", due=at(240)), skill="weld") for number in range(2)]
    daemon, report = remedies_for(shop(machines, orders, [{"id": "ana", "calendar": "day", "skills": ["weld"]}]))
    (only,) = report["rows"]
    assert (only["kind"], only["skill"], only["late_orders_saved"]) == ("PERSON", "weld", 1)
    assert late_orders_with(daemon, only) == 0


def test_an_earlier_delivery_where_work_waits_for_one(remedies_for):
    order = job("A", "oven", "1h", due=at(DAY + 60))
    order["steps"][0]["consumes"] = [{"material": "gas", "quantity": 1}]
    materials = [{"id": "gas", "deliveries": [{"time": at(2 * DAY), "quantity": 1}]}]
    daemon, report = remedies_for(shop([{"id": "oven"}], [order], materials=materials))
    best = report["rows"][0]
    assert (best["kind"], best["material"], best["start"], best["saved_per_hour"]) == ("DELIVERY", "gas", at(DAY), 1)
    assert late_orders_with(daemon, best) == 0
