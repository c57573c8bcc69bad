"""Input past the stated limits is refused in words, by programs that have little memory and processor time to spend."""

import http.client
import json
import signal

import pytest
from harness.plants import at, job, order_ids, shafts, small_shop
from harness.process import BUILD, run

# The kernel ends a program that passes either cap. Processor time does not depend on how busy the computer is.
CAPPED = ["prlimit", f"--data={1 << 30}", "--cpu=10"]
MIB = 1 << 20


def shop():
    scenario = small_shop(shafts("A"))
    plant = scenario["plant"]
    plant["routes"].append({**plant["routes"][0], "product": "pin", "batch_size": 1})
    return scenario


def steps(count, **fields):
    return [{"id": str(number), "options": [{"machine": "saw", "time": 1}], **fields} for number in range(count)]


def varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)


@pytest.fixture
def daemon(make_daemon):
    daemon = make_daemon(shop())
    daemon.command = CAPPED + daemon.command
    daemon.start()
    return daemon


BAD_ORDERS = {
    "lots": ({"id": "X", "product": "pin", "quantity": 1e12}, "makes 1000000000000 lots; expected at most 20000"),
    "quantity": (shafts("X", quantity=1e13), "quantity"),
    "work": (shafts("X", quantity=1e12), "too long"),
    "steps": ({"id": "X", "steps": steps(5001)}, "5000"),
    "duration": (job("X", "saw", "4000d"), "3650d"),
    "horizon": (shafts("X", release="2300-01-01"), "2199"),
    "id": (shafts("X" * 1025), "1024"),
    "cycle of steps": (
        {"id": "X", "steps": [{**steps(2)[0], "after": ["1"]}, {**steps(2)[1], "after": ["0"]}]},
        "after",
    ),
}


def test_an_order_past_a_limit_is_refused_by_the_daemon_and_by_solve(daemon, tmp_path):
    for name, (order, words) in BAD_ORDERS.items():
        status, ack = daemon.post({"order": order})
        assert status == 400 and words in ack["error"], (name, ack)
        (tmp_path / "bad.json").write_text(json.dumps({**shop(), "orders": [order]}))
        solved = run(*CAPPED, BUILD / "takt", "solve", tmp_path / "bad.json")
        assert solved.returncode == 2 and words in solved.stderr, (name, solved.stderr)
    assert order_ids(daemon.scenario()) == ["A"]


def test_a_payload_past_a_limit_is_refused(daemon):
    for payload, words in [
        (b" " * (16 * MIB + 1), "larger than 16 MiB"),
        (b"[" * (8 * MIB), "32 levels"),
        (b"[" + b"0," * (7 * MIB) + b"0]", "more than 2000000 values"),
        (b"[" + b"{}," * 100_000 + b"{}]", "more than 100000 events"),
        (b'{"order": {"id": "X", "steps": [' + b"{}," * 1_900_000 + b"{}]}}", "steps"),
        (json.dumps({"id": "x" * 1025, "order": shafts("X")}), "id: 1025 bytes"),
    ]:
        status, ack = daemon.request("POST", "/api/v1/events", payload)
        assert status in (400, 413) and words in ack["error"], (words, ack)

    empty_steps = b"\x22\x00" * (7 * MIB)
    connection = http.client.HTTPConnection("127.0.0.1", daemon.http_port)
    binary = {"Content-Type": "application/x-protobuf"}
    connection.request("POST", "/api/v1/events", b"\x1a" + varint(len(empty_steps)) + empty_steps, binary)
    assert b"more than 2000000 values" in connection.getresponse().read()
    connection.close()
    assert daemon.post({"order": shafts("B")})[1]["sequence"] == 1


def test_work_that_can_never_be_done_is_named_and_the_rest_is_planned(daemon):
    plant = shop()["plant"]
    shifts = [{"days": ["MON"], "start": "06:00", "end": "14:00"}]
    plant["calendars"] = [{"id": "never", "shifts": shifts, "closed": [{"start": at(-600), "end": "9999-01-01"}]}]
    plant["machines"].append({"id": "shut", "calendar": "never"})
    ring = [shafts(f"R{number}", after=[f"R{(number + 1) % 500}"]) for number in range(500)]
    orders = [job("closed", "shut", "1h"), job("far off", "shut", "1h", release="2199-01-01"), *ring]
    _, acks = daemon.post([{"plant": plant}, *({"order": order} for order in orders)])
    assert {ack["status"] for ack in acks} == {"ACCEPTED"}, acks[0]

    schedule = daemon.schedule()
    reasons = {entry["order"]: entry["reason"] for entry in schedule["unplanned"]}
    assert set(reasons) == {order["id"] for order in orders} and all(reasons.values())
    assert "only 100 years ahead" in reasons["far off"]
    assert {row["order"] for row in schedule["operations"]} == {"A"}


def test_the_largest_order_allowed_is_planned_within_the_caps(daemon):
    assert daemon.post({"order": {"id": "X", "product": "pin", "quantity": 20_000}})[0] == 200
    assert daemon.get("/healthz")["online"]
    assert len(daemon.schedule()["operations"]) == 40_002


def test_a_flood_gets_retry_and_the_daemon_goes_on(broker, connect, make_daemon):
    daemon = make_daemon(shop(), broker)
    daemon.command = CAPPED + daemon.command
    client = connect()
    daemon.start()
    client.wait_until_online()
    busy = json.dumps([{"machine_status": {"machine": "saw", "state": "IDLE"}}] * 99_000)
    flood = [busy] * 2 + [" " * (15 * MIB)] * 4

    def refusals():
        return [ack for ack in client.heard("acks/flood") if isinstance(ack, dict) and ack["status"] == "RETRY"]

    # While the first payloads are being stored, more arrives than the queue holds, unless the daemon wins that race.
    for _ in range(4):
        daemon.process.signal(signal.SIGSTOP)
        since = client.mark()
        for payload in flood:
            client.publish("events/flood", payload)
        client.catch_up()
        daemon.process.signal(signal.SIGCONT)
        client.wait_for(
            "acks/flood", lambda _: refusals() or len(client.heard("acks/flood", since)) == len(flood), since
        )
        if refusals():
            break
    assert "queue is full" in refusals()[0]["error"]
    client.apply({"order": shafts("B")})
