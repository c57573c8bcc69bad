"""Crashes of the daemon and the broker lose nothing and reshuffle nothing."""

import json

from harness.plants import at, machining_plant, operation, order_ids, queue, shafts, small_shop
from harness.process import run


def test_a_restart_after_sigkill_gives_the_same_state_and_lists(open_site, connect):
    site = open_site(machining_plant())
    first = site.client.latest("dispatch/k1")["entries"][0]
    site.client.apply({"started": {key: first[key] for key in ("order", "step", "machine")}})
    site.client.apply({"time": "2027-01-04 07:20", "machine_status": {"machine": "k10", "state": "DOWN"}})
    rush = {"id": "rush", "order": {"id": "RUSH", "product": "i1", "quantity": 20, "due": "2027-01-06", "weight": 9}}
    plan = site.client.apply(rush)
    scenario, schedule, lists = site.daemon.scenario(), site.daemon.schedule(), site.client.lists()

    site.crash()
    site.start()

    assert site.daemon.scenario() == scenario
    assert site.daemon.schedule() == schedule
    assert connect("takt/machining").lists() == lists
    assert site.client.send(rush) == {"event": "rush", "status": "DUPLICATE", "sequence": plan["sequence"]}
    site.check()


def test_no_acknowledged_event_is_lost_when_a_burst_is_cut_by_sigkill(open_site):
    site = open_site(small_shop())
    for burst in range(3):
        since = site.client.mark()
        orders = [f"{burst}-{number}" for number in range(60)]
        for order in orders:
            site.client.publish("events", json.dumps({"id": order, "order": shafts(order)}))
        site.client.wait_for("acks", lambda ack: ack["event"] == orders[10], since)
        site.crash()
        acknowledged = {ack["event"]: ack["sequence"] for ack in site.client.heard("acks", since)}

        site.start()
        assert set(acknowledged) <= set(order_ids(site.daemon.scenario()))
        acks = {ack["event"]: ack for ack in site.client.send([{"id": id, "order": shafts(id)} for id in orders])}
        assert {order: acks[order]["sequence"] for order in acknowledged} == acknowledged
        site.client.wait_for_plan(max(ack["sequence"] for ack in acks.values()))
    assert len(site.daemon.scenario()["orders"]) == 180
    site.check()


def test_a_pin_holds_and_takes_capacity_over_a_restart(open_site):
    site = open_site(small_shop(shafts("A")))
    site.client.apply({"pin": {"order": "A", "step": "turn", "machine": "mill", "start": at(60)}})
    site.crash()
    site.start()
    site.client.apply(*({"order": shafts(order, due=at(30))} for order in "BCDEFG"))

    pinned = operation(site.daemon.schedule(), "A", "turn")
    assert (pinned["machine"], pinned["start"]) == ("mill", at(60))
    site.check()


def test_an_event_sent_while_the_daemon_is_away_waits_at_the_broker(open_site):
    site = open_site(small_shop())
    site.crash()
    site.client.publish("events", json.dumps({"id": "meanwhile", "order": shafts("A")}))
    site.start()
    assert site.client.wait_for("acks")["status"] == "ACCEPTED"


def test_the_plant_file_is_applied_only_when_it_has_changed_and_its_orders_only_once(open_site):
    site = open_site(small_shop(shafts("A")))
    plant = small_shop()["plant"]
    plant["machines"].append({"id": "sent"})
    site.client.apply({"order_cancelled": {"order": "A"}}, {"plant": plant})

    def machines_after_restart():
        site.crash()
        site.start()
        assert order_ids(site.daemon.scenario()) == []
        return [machine["id"] for machine in site.daemon.scenario()["plant"]["machines"]]

    assert machines_after_restart() == ["saw", "lathe", "mill", "sent"]
    edited = small_shop(shafts("B"))
    edited["plant"]["machines"].append({"id": "edited"})
    site.daemon.plant_file.write_text(json.dumps(edited))
    assert machines_after_restart() == ["saw", "lathe", "mill", "edited", "sent"]


def test_a_second_daemon_on_the_same_state_is_refused_and_does_no_harm(open_site):
    site = open_site(small_shop())
    since = site.client.mark()
    second = run(*site.daemon.command)
    assert second.returncode == 1 and str(site.daemon.state) in second.stderr

    site.client.apply({"order": shafts("A")})
    assert site.client.heard("status", since) == []


def test_the_daemon_starts_with_the_broker_down_and_publishes_when_it_comes(stopped_broker, make_daemon, connect):
    daemon = make_daemon(small_shop(), stopped_broker)
    daemon.start()
    assert daemon.post({"order": shafts("A")})[1]["status"] == "ACCEPTED"
    assert daemon.get("/healthz")["broker"] != "CONNECTED"

    stopped_broker.start()
    client = connect()
    client.wait_until_online()
    assert queue(client.wait_for("dispatch/saw")) == [("A", "cut")]
    client.apply({"order": shafts("B")})
    assert daemon.get("/healthz")["broker"] == "CONNECTED"


def test_a_broker_that_lost_everything_is_subscribed_to_and_filled_again(open_site, connect):
    site = open_site(small_shop(shafts("A")))
    lists = site.client.lists()
    site.broker.kill()
    site.broker.start()

    client = connect()
    client.wait_until_online()
    client.wait_for("plan")
    assert client.wait_for("orders/A")["state"] == "PLANNED"
    client.catch_up()
    assert client.lists() == lists
    client.apply({"order": shafts("B")})
