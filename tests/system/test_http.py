"""The HTTP routes."""

import urllib.parse

import pytest
from harness.plants import at, job, operation, order_ids, queue, shafts, small_shop


@pytest.fixture
def daemon(make_daemon):
    """With no broker at all."""
    daemon = make_daemon(small_shop(shafts("A")))
    daemon.start()
    return daemon


def test_the_plan_and_the_state_are_served(daemon):
    assert daemon.get("/healthz")["online"] is True
    assert operation(daemon.schedule(), "A", "turn")["end"] == at(30)
    assert queue(daemon.get("/api/v1/dispatch/lathe")) == [("A", "turn")]
    scenario = daemon.scenario()
    assert (scenario["now"], order_ids(scenario)) == (at(0), ["A"])
    assert scenario["plant"]["routes"][0]["steps"][0]["options"][0]["time_per_unit"] == "60s"


def test_events_are_posted_singly_or_as_an_array(daemon):
    status, ack = daemon.post({"id": "1", "order": shafts("B")})
    assert (status, ack["event"], ack["status"]) == (200, "1", "ACCEPTED")

    status, acks = daemon.post([{"id": "1", "order": shafts("B")}, {"id": "2", "order_cancelled": {"order": "Z"}}])
    assert (status, [ack["status"] for ack in acks]) == (200, ["DUPLICATE", "REJECTED"])
    assert daemon.post([]) == (200, [])
    assert order_ids(daemon.scenario()) == ["A", "B"]


def test_what_is_wrong_with_a_request_is_said(daemon):
    status, ack = daemon.request("POST", "/api/v1/events", "{nonsense")
    assert (status, ack["status"]) == (400, "REJECTED")

    status, answer = daemon.request("GET", "/api/v1/dispatch/press")
    assert status == 404 and "press" in answer["error"]
    assert daemon.request("GET", "/api/v1/nothing")[0] == 404
    assert daemon.request("DELETE", "/api/v1/schedule")[0] == 405


def test_a_machine_id_is_percent_encoded_in_the_path(make_daemon):
    machine = "hall 2/säge+#?"
    plant = {"id": "shop", "machines": [{"id": machine}]}
    daemon = make_daemon({"plant": plant, "now": at(0), "orders": [job("A", machine, "1m")]})
    daemon.start()
    assert daemon.get("/api/v1/dispatch/" + urllib.parse.quote(machine, safe=""))["machine"] == machine


def test_http_and_mqtt_share_the_events_and_the_lists(open_site):
    site = open_site(small_shop())
    event = {"id": "1", "order": shafts("A")}
    _, ack = site.daemon.post(event)
    site.client.wait_for_plan(ack["sequence"])
    assert site.client.send(event) == {**ack, "status": "DUPLICATE"}
    assert queue(site.client.latest("dispatch/saw")) == [("A", "cut")]
    assert site.daemon.get("/api/v1/dispatch/saw") == site.client.latest("dispatch/saw")
