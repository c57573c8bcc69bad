"""Server-sent events, and what-if over HTTP."""

import http.client
import json
import socket
import time

from harness.plants import at, job, shafts, small_shop
from harness.process import PATIENCE_SECONDS


def listen(daemon, cleanup, query=""):
    """The stream's events, as pairs of name and message."""
    connection = http.client.HTTPConnection("127.0.0.1", daemon.http_port, timeout=PATIENCE_SECONDS)
    cleanup.callback(connection.close)
    connection.request("GET", "/api/v1/stream" + query)
    response = connection.getresponse()
    assert (response.status, response.headers["Content-Type"]) == (200, "text/event-stream")

    def events():
        while True:
            name, data, _ = (response.readline().decode() for _ in range(3))
            yield name.removeprefix("event: ").strip(), json.loads(data.removeprefix("data: "))

    return events()


def test_a_stream_begins_with_the_present_and_carries_one_machine(open_site, cleanup):
    site = open_site(small_shop(shafts("A")))
    stream = listen(site.daemon, cleanup, "?machine=saw")
    first = dict(next(stream) for _ in range(5))
    assert list(first) == ["plant", "clock", "machine", "dispatch", "plan"]
    assert first["dispatch"] == site.client.latest("dispatch/saw")
    site.client.apply({"order": job("M", "mill", "5m")})
    site.client.apply({"order": job("S", "saw", "5m")})
    assert next(message for name, message in stream if name == "dispatch") == site.client.latest("dispatch/saw")
    status, answer = site.daemon.request("GET", "/api/v1/stream?events=fead")
    assert status == 400 and 'did you mean "feed"' in answer["error"]


def test_200_terminals_stay_live_beside_a_stalled_listener_which_skips_to_the_latest(open_site, cleanup):
    # Long names make each of the saw's lists large, so that the stalled socket's buffers fill.
    scenario = small_shop(*(job(f"{number:0200}", "saw", "1h") for number in range(200)))
    scenario["plant"]["policy"] = {"dispatch_length": 200}
    daemon = open_site(scenario).daemon
    stalled = cleanup.enter_context(socket.socket())
    stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    stalled.settimeout(PATIENCE_SECONDS)
    stalled.connect(("127.0.0.1", daemon.http_port))
    stalled.sendall(b"GET /api/v1/stream?machine=saw HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n")
    terminals = [listen(daemon, cleanup, "?machine=mill&events=dispatch") for _ in range(200)]

    for minutes in range(1, 61):
        daemon.post({"machine_status": {"machine": "saw", "state": "DOWN", "until": at(20 * minutes)}})
    _, ack = daemon.post({"order": job("LAST", "mill", "5m")})
    for terminal in terminals:
        assert next(sent for _, sent in terminal if sent["entries"])["entries"][0]["order"] == "LAST"

    heard = bytearray()
    deadline = time.monotonic() + PATIENCE_SECONDS
    while f'"sequence":{ack["sequence"]},'.encode() not in heard[-8192:]:
        assert time.monotonic() < deadline, "the latest plan never came"
        heard += stalled.recv(4096)
    assert 1 < heard.count(b"event: dispatch") < 61


def test_a_what_if_answers_with_a_schedule_and_changes_and_stores_nothing(open_site):
    daemon = open_site(small_shop(shafts("A"))).daemon
    before = daemon.scenario()
    status, answer = daemon.request("POST", "/api/v1/what-if", json.dumps([{"id": "e1", "order": shafts("B")}]))
    assert (status, len(answer["schedule"]["operations"]), answer["changes"][0]["order"]) == (200, 4, "B")
    assert daemon.request("POST", "/api/v1/what-if", "[]")[1]["changes"] == []
    status, answer = daemon.request("POST", "/api/v1/what-if", json.dumps([{"order": shafts("B", quantity=-1)}]))
    assert status == 400 and "order.quantity" in answer["error"]
    assert daemon.scenario() == before
    assert daemon.post({"id": "e1", "order": shafts("B")})[1]["status"] == "ACCEPTED"
