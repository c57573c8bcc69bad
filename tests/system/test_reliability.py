"""Kills, bad disks, bad clocks, backups and replays, with the real programs."""

import json
import socket
import sqlite3
import threading
from datetime import datetime, timedelta, timezone
from pathlib import Path

import pytest
from harness.broker import Broker, ReservedPort
from harness.campaign import run_campaign
from harness.certificates import Authority
from harness.client import Client
from harness.plants import at, instant, order_ids, queue, shafts, small_shop
from harness.process import BUILD, PATIENCE_SECONDS, run


def new_order(name, **fields):
    return {"id": name, "order": shafts(name), **fields}


@pytest.fixture
def faults(tmp_path):
    """The folder that steers tests/harness/faults.cpp, and the environment that loads it."""
    (tmp_path / "faults").mkdir()
    return tmp_path / "faults", {
        "TAKT_FAULTS": str(tmp_path / "faults"),
        "LD_PRELOAD": str(BUILD / "libtakt_faults.so"),
    }


def test_sigkills_of_daemon_and_broker_under_load_lose_no_acknowledged_event(tmp_path):
    counts, faults = run_campaign(tmp_path, rounds=10, seed=5)
    assert faults == []
    assert counts["events acknowledged"] > 10
    assert all(counts[f"kills of {victim}"] for victim in ("daemon", "starting daemon", "broker", "both"))


@pytest.mark.parametrize("version", ["5", "3.1.1"])
@pytest.mark.parametrize("scheme", ["tcp", "ssl"])
def test_a_message_whose_write_fails_arrives_whole_later(make_daemon, faults, cleanup, tmp_path, scheme, version):
    authority, port = Authority(tmp_path / "authority"), ReservedPort()
    cleanup.callback(port.close)
    listeners, settings = f"allow_anonymous true\nlistener {port.number} 127.0.0.1\n", f'mqtt.version = "{version}"\n'
    if scheme == "ssl":
        listeners += "certfile {}\nkeyfile {}".format(*authority.issue("broker", "IP:127.0.0.1"))
        settings += f'mqtt.ca_file = "{authority.certificate}"'
    broker = Broker(tmp_path, listeners)
    cleanup.callback(broker.close)
    broker.start()
    broker.address = f"{scheme}://127.0.0.1:{port.number}"
    client = Client(broker.port, "takt/shop")
    cleanup.callback(client.close)
    daemon = make_daemon(small_shop(), broker, settings=settings)
    folder, environment = faults
    daemon.start(env=environment)
    client.wait_until_online()

    (folder / "broken-pipe").touch()
    since = client.mark()
    assert client.send(new_order("B")) == {"event": "B", "status": "ACCEPTED", "sequence": 1}
    client.wait_until_online(since)
    assert not (folder / "broken-pipe").exists()
    client.apply(new_order("C"))
    assert {entry["order"] for entry in client.lists()["saw"]["entries"]} == {"B", "C"}
    assert daemon.process.stop() == 0


@pytest.mark.parametrize("version", ["5", "3.1.1"])
def test_a_stop_while_the_broker_is_stalled_leaves_the_status_offline(open_site, version):
    site = open_site(small_shop(), settings=f'mqtt.version = "{version}"')
    since = site.client.mark()
    with site.broker.stalled():
        assert site.daemon.post([new_order(str(number)) for number in range(100)])[0] == 200
        assert site.daemon.process.stop() == 0
    site.client.wait_for("status", lambda status: not status["online"], since)


def test_two_daemons_for_one_plant_are_told_of_each_other(open_site, make_daemon):
    site = open_site(small_shop())
    make_daemon(small_shop(), site.broker).start()
    site.daemon.process.wait_for('another daemon there as "taktd-takt/shop"')


def expect_to_ride_out(daemon, spoil, mend):
    assert daemon.post(new_order("B"))[1]["status"] == "ACCEPTED"
    served = daemon.get("/api/v1/dispatch/saw")
    spoil()
    for name in "CD":
        status, ack = daemon.post(new_order(name))
        assert (status, ack["status"]) == (503, "RETRY") and "cannot store" in ack["error"]
    assert daemon.post(new_order("B"))[1]["status"] == "DUPLICATE"
    assert daemon.get("/api/v1/dispatch/saw") == served
    assert daemon.request("GET", "/healthz")[0] == 503

    since = len(daemon.process.lines.items)
    mend()
    daemon.process.wait_for("can be stored again", since)
    assert daemon.get("/healthz")["online"]
    assert daemon.post(new_order("C"))[1] == {"event": "C", "status": "ACCEPTED", "sequence": 2}
    assert order_ids(daemon.scenario()) == ["A", "B", "C"]


def test_a_full_disk_gives_retry_keeps_the_lists_and_heals(make_daemon):
    daemon = make_daemon(small_shop(shafts("A")))
    daemon.state.mkdir()
    mount = 'mount -t tmpfs -o size=1m tmpfs "$0" && exec "$@"'
    on_small_disk = ["unshare", "--map-root-user", "--mount", "sh", "-c", mount, daemon.state]
    if run(*on_small_disk, "true").returncode != 0:
        pytest.skip("this system lets no process mount a disk of its own")
    daemon.command = on_small_disk + daemon.command
    daemon.start()
    ballast = Path(f"/proc/{daemon.process.pid}/root{daemon.state}/ballast")

    def fill():
        with pytest.raises(OSError, match="No space"):
            ballast.write_bytes(bytes(1 << 20))

    expect_to_ride_out(daemon, fill, ballast.unlink)


def test_a_read_only_disk_gives_retry_keeps_the_lists_and_heals(make_daemon, faults):
    folder, environment = faults
    daemon = make_daemon(small_shop(shafts("A")))
    daemon.start(environment)
    expect_to_ride_out(daemon, (folder / "read-only").touch, (folder / "read-only").unlink)
    daemon.process.kill()
    daemon.start()
    assert order_ids(daemon.scenario()) == ["A", "B", "C"]


def test_a_clock_that_jumps_by_years_and_an_event_dated_years_ahead_leave_no_trace(make_daemon, faults):
    folder, environment = faults
    daemon = make_daemon(small_shop(shafts("A")), clock="wall")
    daemon.start(environment)
    tomorrow = datetime.now(timezone.utc) + timedelta(days=1)
    service = {"machine": "mill", "start": instant(tomorrow), "end": instant(tomorrow + timedelta(hours=1))}
    daemon.post(
        [{"downtime": service}, {"time": "2090-01-01", "machine_status": {"machine": "lathe", "state": "IDLE"}}]
    )
    assert daemon.scenario()["now"] < instant(tomorrow)

    (folder / "clock-ahead").write_bytes(bytes(1000))
    assert daemon.post({"started": {"order": "A", "step": "cut", "machine": "saw"}})[0] == 200
    assert daemon.scenario()["now"] > instant(tomorrow)
    (folder / "clock-ahead").unlink()
    daemon.process.wait_for("its leap is undone")

    scenario = daemon.scenario()
    assert scenario["downtimes"] == [service]
    assert scenario["orders"][0]["progress"][0]["start"] <= scenario["now"] < instant(tomorrow)
    assert max(row["end"] for row in daemon.schedule()["operations"]) < instant(tomorrow)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: data[:5000],
        lambda data: b"",
        lambda data: bytes(100) + data[100:],
        lambda data: data.replace(b"lathe", b"lithe"),
    ],
    ids=["cut short", "emptied", "header gone", "one letter"],
)
def test_a_damaged_database_is_reported_left_untouched_and_restored_from_a_backup(make_daemon, takt, tmp_path, spoil):
    daemon = make_daemon(small_shop())
    daemon.start()
    daemon.post(new_order("A"))
    assert takt("backup", daemon.state, tmp_path / "backup.db").returncode == 0
    assert daemon.process.stop() == 0
    database = daemon.state / "takt.db"
    damaged = spoil(database.read_bytes())
    database.write_bytes(damaged)

    refused = run(*daemon.command)
    assert refused.returncode == 1 and str(database) in refused.stderr and "left untouched" in refused.stderr
    assert takt("backup", daemon.state, tmp_path / "backup.db").returncode == 2
    assert database.read_bytes() == damaged

    assert takt("restore", tmp_path / "backup.db", daemon.state).returncode == 0
    assert (daemon.state / "replaced-1.db").read_bytes() == damaged
    daemon.start()
    assert order_ids(daemon.scenario()) == ["A"]


@pytest.mark.parametrize("lose", [Path.unlink, lambda log: log.write_bytes(b"")], ids=["removed", "emptied"])
def test_a_log_that_is_lost_after_a_crash_is_missed_until_it_is_back_or_given_up(make_daemon, takt, lose):
    daemon = make_daemon(small_shop())
    database, log = daemon.state / "takt.db", daemon.state / "takt.db-wal"

    def crash_and_lose_the_log(order):
        daemon.post(new_order(order))
        daemon.process.kill()
        kept = log.read_bytes()
        lose(log)
        for _ in range(2):
            refused = run(*daemon.command)
            assert refused.returncode == 1 and f"takt restore {database} {daemon.state}" in refused.stderr
        return kept

    daemon.start()
    log.write_bytes(crash_and_lose_the_log("A"))
    daemon.start()
    assert order_ids(daemon.scenario()) == ["A"]

    crash_and_lose_the_log("B")
    assert 'holds plant "shop" up to event 1,' in takt("restore", database, daemon.state).stdout
    daemon.start()
    assert order_ids(daemon.scenario()) == ["A"]


def test_a_backup_under_load_restores_to_one_moment_and_versions_keep_rising(make_daemon, takt, tmp_path):
    daemon = make_daemon(small_shop())
    daemon.start()
    daemon.post(new_order("000"))
    backed_up = threading.Event()

    def load():
        number = 0
        while not backed_up.is_set():
            number += 1
            daemon.post(new_order(f"{number:03}"))

    sender = threading.Thread(target=load)
    sender.start()
    backup = takt("backup", daemon.state, tmp_path / "backup.db")
    backed_up.set()
    sender.join()
    assert backup.returncode == 0, backup.stderr
    daemon.post(new_order("later"))
    version = daemon.schedule()["version"]
    refused = takt("restore", tmp_path / "backup.db", daemon.state)
    assert refused.returncode == 2 and "in use" in refused.stderr
    assert takt("backup", tmp_path / "backup.db", daemon.state / "takt.db").returncode == 2

    daemon.process.kill()
    assert takt("restore", tmp_path / "backup.db", daemon.state).returncode == 0
    daemon.start()
    count = daemon.get("/healthz")["sequence"]
    assert f"up to event {count}," in backup.stdout
    assert order_ids(daemon.scenario()) == sorted(f"{number:03}" for number in range(count))
    assert daemon.schedule()["version"] > version
    assert daemon.post(new_order("000"))[1]["status"] == "DUPLICATE"
    assert daemon.post(new_order("later"))[1]["status"] == "ACCEPTED"
    assert "later" in order_ids(json.loads(takt("replay", daemon.state / "replaced-1.db").stdout))


def test_the_journal_of_a_live_daemon_replays_to_any_moment(make_daemon, takt):
    daemon = make_daemon(small_shop())
    daemon.start()
    daemon.post(new_order("A", time=at(10)))
    daemon.post({"time": at(20), "started": {"order": "A", "step": "cut", "machine": "saw"}})
    then = daemon.scenario()
    daemon.post({"time": at(30), "order_cancelled": {"order": "A"}})

    def replayed(*arguments):
        return json.loads(takt("replay", daemon.state, *arguments).stdout)

    assert replayed() == daemon.scenario()
    assert replayed("--sequence", 2) == then
    assert replayed("--to", at(25)) == {**then, "now": at(25)}
    assert replayed("--events", "--to", at(10)) == {
        "sequence": 1,
        "applied": at(10),
        "event": new_order("A", time=at(10)),
    }
    for form in ((), ("--events",)):
        for options, error in (
            (("--to", at(-1)), f"it begins at {at(0)}"),
            (("--to", "9999-01-01"), "a year up to 2199"),
            (("--to", ""), "--to: "),
            (("--sequence", 4), "expected at most 3"),
            (("-o", daemon.state / "takt.db"), "it belongs to a database"),
        ):
            assert error in takt("replay", daemon.state, *form, *options).stderr


def test_the_settings_prune_finished_orders_and_old_events(open_site, takt):
    site = open_site(small_shop(shafts("A"), shafts("B")), settings='keep.events = "1d"\nkeep.finished = "2h"')
    site.client.apply({"finished": {"order": "A", "step": "turn"}})
    site.client.apply({"time": at(3 * 60), "machine_status": {"machine": "saw", "state": "IDLE"}})
    site.client.wait_for("orders/A", lambda status: status is None)
    assert order_ids(site.daemon.scenario()) == ["B"]

    site.client.apply({"time": at(48 * 60), "finished": {"order": "B", "step": "turn"}})
    site.client.apply({"time": at(96 * 60), "order": shafts("C")})
    site.client.wait_for("orders/B", lambda status: status is None)
    site.crash()
    with sqlite3.connect(f"file:{site.daemon.state}/takt.db?mode=ro", uri=True) as database:
        assert database.execute("SELECT min(sequence) FROM events").fetchone()[0] > 1
    site.start()
    assert queue(site.client.latest("dispatch/saw")) == [("C", "cut")]
    assert json.loads(takt("replay", site.daemon.state).stdout) == site.daemon.scenario()


def test_acks_http_and_the_watchdog_go_on_while_a_plan_is_held_up(make_daemon, broker, connect, faults, tmp_path):
    folder, env = faults
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(str(tmp_path / "notify"))
        manager.settimeout(PATIENCE_SECONDS)
        notices = iter(lambda: manager.recv(4096).decode(), None)
        (folder / "slow-plan").touch()
        daemon, client = make_daemon(small_shop(), broker), connect()
        daemon.launch({**env, "NOTIFY_SOCKET": str(tmp_path / "notify"), "WATCHDOG_USEC": "3000000"})
        daemon.process.wait_for("connected to the broker")

        assert client.send({"order": shafts("A")})["status"] == "ACCEPTED"
        assert daemon.post({"order": shafts("B")})[1]["status"] == "ACCEPTED"
        status, health = daemon.request("GET", "/healthz")
        assert (status, health["problem"], health["sequence"]) == (503, "the first plan is being made", 2)
        assert daemon.request("GET", "/api/v1/schedule")[0] == 503
        assert {next(notices).partition("=")[0] for _ in range(6)} == {"EXTEND_TIMEOUT_USEC", "WATCHDOG"}
        assert client.heard("status") == []

        (folder / "slow-plan").unlink()
        assert "READY=1" in notices
        client.wait_until_online()
        assert daemon.schedule()["sequence"] == 2

    (folder / "slow-plan").touch()
    assert client.send({"order": shafts("C")})["status"] == "ACCEPTED"
    client.wait_for("dispatch/saw", lambda sent: len(sent["entries"]) == 3)
    assert daemon.schedule()["sequence"] == 2, "a request that has waited long enough gets the last plan"
    (folder / "slow-plan").unlink()
    assert daemon.schedule()["sequence"] == 3
