"""Each kind of event, from the broker to the plan that follows it."""

import pytest
from harness.plants import at, job, operation, order_ids, queue, shafts, small_shop


@pytest.fixture
def site(open_site):
    site = open_site(small_shop(shafts("A")))
    yield site
    site.check()


def span(site, order, step):
    planned = operation(site.daemon.schedule(), order, step)
    return planned["start"], planned["end"]


def start_cutting(minutes=0):
    return {"time": at(minutes), "started": {"order": "A", "step": "cut", "machine": "saw"}}


def test_an_order_is_created_replaced_and_cancelled(site):
    site.client.apply({"order": shafts("B")})
    assert sorted(queue(site.client.latest("dispatch/saw"))) == [("A", "cut"), ("B", "cut")]

    site.client.apply({"order": shafts("B", quantity=25)})
    assert operation(site.daemon.schedule(), "B", "turn")["quantity"] == 25

    site.client.apply({"order_cancelled": {"order": "B"}})
    assert queue(site.client.latest("dispatch/saw")) == [("A", "cut")]
    assert order_ids(site.daemon.scenario()) == ["A"]


def test_work_is_started_counted_and_finished(site):
    site.client.apply(start_cutting(5))
    assert site.client.latest("dispatch/saw")["entries"][0]["state"] == "RUNNING"
    assert site.client.latest("dispatch/lathe")["entries"][0]["state"] == "WAITING"
    assert span(site, "A", "cut") == (at(5), at(15))

    site.client.apply({"time": at(13), "progress": {"order": "A", "step": "cut", "good": 4}})
    assert span(site, "A", "cut") == (at(5), at(19))

    site.client.apply({"time": at(20), "finished": {"order": "A", "step": "cut", "scrap": 1}})
    assert queue(site.client.latest("dispatch/saw")) == []
    (turning,) = site.client.latest("dispatch/lathe")["entries"]
    assert (turning["state"], turning["quantity"], turning["start"], turning["end"]) == ("READY", 9, at(20), at(38))


def test_the_floor_is_right_when_it_skips_a_step_and_takes_another_machine(site):
    site.client.apply({"started": {"order": "A", "step": "turn", "machine": "mill"}})
    assert {machine: queue(entries) for machine, entries in site.client.lists().items()} == {
        "saw": [],
        "lathe": [],
        "mill": [("A", "turn")],
    }


def test_a_breakdown_pauses_running_work_until_the_machine_is_back(site):
    site.client.apply(start_cutting())
    site.client.apply({"time": at(4), "machine_status": {"machine": "saw", "state": "DOWN", "until": at(64)}})
    assert span(site, "A", "cut") == (at(0), at(70))

    site.client.apply({"time": at(24), "machine_status": {"machine": "saw", "state": "RUNNING"}})
    assert span(site, "A", "cut") == (at(0), at(30))

    site.client.apply({"time": at(10), "machine_status": {"machine": "saw", "state": "DOWN"}})
    assert span(site, "A", "cut") == (at(0), at(30)), "an older status changes nothing"


def test_a_breakdown_that_outlasts_its_estimate_grows(site):
    site.client.apply({"machine_status": {"machine": "saw", "state": "down", "until": at(30)}})
    assert span(site, "A", "cut") == (at(30), at(40))

    site.client.apply({"time": at(31), "machine_status": {"machine": "mill", "state": "IDLE"}})
    assert span(site, "A", "cut") == (at(90), at(100))


def test_a_setup_keeps_its_machine(site):
    site.client.apply({"time": at(10), "finished": {"order": "A", "step": "cut"}})
    site.client.apply({"machine_status": {"machine": "mill", "state": "SETUP", "order": "A", "step": "turn"}})
    assert queue(site.client.latest("dispatch/mill")) == [("A", "turn")]


def test_maintenance_is_planned_around_until_it_is_cancelled(site):
    maintenance = {"id": "blade", "machine": "saw", "start": at(0), "end": at(45)}
    site.client.apply({"downtime": maintenance})
    assert span(site, "A", "cut") == (at(45), at(55))

    site.client.apply({"downtime": {**maintenance, "cancelled": True}})
    assert span(site, "A", "cut") == (at(0), at(10))


def test_a_pin_fixes_machine_and_start_until_it_is_removed(site):
    pin = {"order": "A", "step": "turn", "machine": "mill", "start": at(120)}
    site.client.apply({"pin": pin})
    assert queue(site.client.latest("dispatch/mill")) == [("A", "turn")]
    assert span(site, "A", "turn") == (at(120), at(160))

    site.client.apply({"unpin": pin})
    assert span(site, "A", "turn")[0] == at(10)


def test_work_waits_for_its_material(site):
    order = job("M", "mill", "5m")
    order["steps"][0]["consumes"] = [{"material": "steel", "quantity": 3}]
    steel = {"id": "steel", "stock": 1, "deliveries": [{"time": at(90), "quantity": 5}]}
    site.client.apply({"material": steel}, {"order": order})
    assert span(site, "M", "work") == (at(90), at(95))

    site.client.apply({"material": {"id": "steel", "stock": 3}})
    assert span(site, "M", "work") == (at(0), at(5))


def test_a_new_plant_replaces_the_machines_and_their_lists(open_site, connect):
    site = open_site(small_shop(shafts("A")))
    plant = small_shop()["plant"]
    plant["machines"][1]["id"] = plant["routes"][0]["steps"][1]["options"][0]["machine"] = "new lathe"
    site.client.apply({"plant": plant})
    assert sorted(connect().lists()) == ["mill", "new lathe", "saw"]
    site.check()

    site.client.apply({"plant": {**plant, "routes": []}})
    status = site.client.wait_for("orders/A", lambda status: status["state"] == "UNPLANNED")
    assert "shaft" in status["reason"]


def test_an_id_counts_once(site):
    first = site.client.send({"id": "e1", "order": shafts("B")})
    assert (first["event"], first["status"]) == ("e1", "ACCEPTED")

    again = site.client.send({"id": "e1", "order": shafts("C")})
    assert again == {"event": "e1", "status": "DUPLICATE", "sequence": first["sequence"]}

    site.client.wait_for_plan(first["sequence"])
    assert order_ids(site.daemon.scenario()) == ["A", "B"]


def test_each_event_of_an_array_stands_alone_and_a_rejected_id_may_return(site):
    cancel = {"id": "2", "order_cancelled": {"order": "C"}}
    acks = site.client.send([{"id": "1", "order": shafts("B")}, cancel, {"id": "3", "order": shafts("C")}])
    assert [ack["status"] for ack in acks] == ["ACCEPTED", "REJECTED", "ACCEPTED"]
    assert acks[2]["sequence"] == acks[0]["sequence"] + 1

    site.client.apply(cancel)
    assert order_ids(site.daemon.scenario()) == ["A", "B"]


def test_bad_input_is_rejected_by_name_and_changes_nothing(site):
    site.client.apply(start_cutting())
    before = site.daemon.scenario()
    without_saw = {"id": "shop", "machines": [{"id": "lathe"}]}
    for payload, named in [
        (b'{"order": ', ["column"]),
        (b"\xff\xfe\x00", []),
        (b"[" * 5000, []),
        ({}, ["order"]),
        ({"order": shafts("B", qantity=1)}, ["qantity", "quantity"]),
        ({"order": shafts("B", quantity=-4)}, ["quantity", "-4"]),
        ({"order": shafts("B", due="soon")}, ["due", "soon"]),
        ({"order": {"id": "B", "product": "widget"}}, ["B", "widget"]),
        ({"machine_status": {"machine": "saw", "state": "BROKEN"}}, ["state", "BROKEN", "DOWN"]),
        ({"time": at(500), "machine_status": {"machine": "press", "state": "DOWN"}}, ["machine", "press"]),
        ({"started": {"order": "A", "step": "polish", "machine": "saw"}}, ["step", "polish"]),
        ({"pin": {"order": "A", "step": "turn", "machine": "saw"}}, ["machine", "saw"]),
        ({"plant": without_saw}, ["A"]),
    ]:
        ack = site.client.send(payload)
        assert ack["status"] == "REJECTED", payload
        assert ack["error"] and all(word in ack["error"] for word in named), (payload, ack)
    assert site.daemon.scenario() == before
