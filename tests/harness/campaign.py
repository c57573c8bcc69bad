"""Kills a daemon and its broker at random under load, and holds the journal against the acks that a sender heard."""

import json
import random
import socket
import threading
import time
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

from paho.mqtt import client as mqtt

from harness.broker import Broker
from harness.client import Client
from harness.daemon import Daemon
from harness.plants import queue, shafts, small_shop
from harness.process import BUILD, PATIENCE_SECONDS, Json, Process, run

EVENTS_IN_FLIGHT = 40
RESEND_SECONDS = 0.25
OPEN_ORDERS = 30


def event_of(number: int) -> Json:
    """Replaces one of a few orders, so that the plant stays small however long the campaign is."""
    return {"id": f"e{number}", "order": shafts(f"O{number % OPEN_ORDERS}", weight=number)}


class Sender:
    """An MES that keeps its side of the promise: it resends each event until it hears a final answer."""

    def __init__(self, port: int) -> None:
        self.sequences: dict[str, int] = {}
        self.statuses: Counter[str] = Counter()
        self.faults: list[str] = []
        self.makes_events = True
        self._port = port
        self._made = 0
        self._due: dict[str, float] = {}
        self._is_closed = False
        self._heard = threading.Condition()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._is_closed = True
        self._thread.join()

    def wait_for_more(self, count: int) -> None:
        with self._heard:
            wanted = len(self.sequences) + count
            assert self._heard.wait_for(lambda: len(self.sequences) >= wanted, PATIENCE_SECONDS), "the acks stopped"

    def finish(self) -> None:
        with self._heard:
            self.makes_events = False
            assert self._heard.wait_for(lambda: not self._due, PATIENCE_SECONDS), "some events got no answer"

    def _run(self) -> None:
        while not self._is_closed:
            client = mqtt.Client()
            client.max_inflight_messages_set(0)
            client.on_message = lambda _client, _data, message: self._hear(message.payload)
            try:
                client.connect("127.0.0.1", self._port)
            except OSError:
                time.sleep(0.01)
                continue
            connection = client.socket()
            # A broker that dies between accepting and reading leaves the client without a socket.
            if not isinstance(connection, socket.socket):
                continue
            with connection:
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                client.subscribe("takt/shop/acks", 1)
                while not self._is_closed and client.loop(0.02) == mqtt.MQTT_ERR_SUCCESS:
                    for name in self._take_due():
                        client.publish("takt/shop/events", json.dumps(event_of(int(name[1:]))), qos=1)

    def _take_due(self) -> list[str]:
        with self._heard:
            while self.makes_events and len(self._due) < EVENTS_IN_FLIGHT:
                self._made += 1
                self._due[f"e{self._made}"] = 0
            now = time.monotonic()
            due = [name for name, moment in self._due.items() if moment <= now]
            self._due.update(dict.fromkeys(due, now + RESEND_SECONDS))
            return due

    def _hear(self, payload: bytes) -> None:
        with self._heard:
            try:
                ack = json.loads(payload)
            except ValueError:
                self.faults.append(f"unreadable answer {payload!r}")
                return
            self.statuses[ack["status"]] += 1
            if ack["status"] == "RETRY":
                return
            if (
                ack["status"] == "REJECTED"
                or self.sequences.setdefault(ack["event"], ack["sequence"]) != ack["sequence"]
            ):
                self.faults.append(f"unexpected answer {ack}")
            self._due.pop(ack.get("event"), None)
            self._heard.notify_all()


def kill_once(dice: random.Random, daemon: Daemon, broker: Broker, sender: Sender) -> str:
    """Gives the victim."""
    sender.wait_for_more(dice.randint(1, 100))
    time.sleep(dice.uniform(0, 0.01))
    victim = dice.choices(["daemon", "starting daemon", "broker", "both"], [12, 3, 2, 3])[0]
    if victim in ("broker", "both"):
        broker.kill()
    if victim != "broker":
        daemon.process.kill()
    if victim == "starting daemon":
        daemon.process = Process(daemon.command)
        time.sleep(dice.uniform(0, 0.05))
        daemon.process.kill()
    if victim in ("broker", "both"):
        broker.start()
    if victim != "broker":
        daemon.start()
    return victim


def audit(daemon: Daemon, broker: Broker, sender: Sender, folder: Path) -> list[str]:
    """What is wrong with the journal, the state and the retained lists."""
    faults = list(sender.faults)
    listed = run(BUILD / "takt", "replay", daemon.state, "--events", "-o", folder / "journal")
    assert listed.returncode == 0, listed.stderr
    stored: dict[str, int] = {}
    weights = {}
    with open(folder / "journal") as journal:
        for entry in map(json.loads, journal):
            event = entry["event"]
            if stored.setdefault(event["id"], entry["sequence"]) != entry["sequence"]:
                faults.append(f"{event['id']} is stored twice")
            if event["order"] != event_of(int(event["id"][1:]))["order"]:
                faults.append(f"{event['id']} is not what was sent")
            weights[event["order"]["id"]] = event["order"]["weight"]
    faults += [f"{name} is lost" for name, sequence in sender.sequences.items() if stored.get(name) != sequence]
    if {order["id"]: order["weight"] for order in daemon.scenario()["orders"]} != weights:
        faults.append("the state is not the sum of the journal")

    terminal = Client(broker.port, "takt/shop")
    terminal.wait_for_plan(len(stored))
    terminal.catch_up()
    terminal.close()
    for machine in ("saw", "lathe", "mill"):
        if queue(terminal.lists()[machine]) != queue(daemon.get(f"/api/v1/dispatch/{machine}")):
            faults.append(f"the retained list of {machine} is stale")
    return faults


def run_campaign(folder: Path, rounds: int, seed: int) -> tuple[Counter[str], list[str]]:
    """Gives the counts of victims and answers, and the faults found."""
    dice = random.Random(seed)
    with ExitStack() as cleanup:
        broker = Broker(folder)
        cleanup.callback(broker.close)
        broker.start()
        daemon = Daemon(
            folder / "daemon", small_shop(), broker, "wall", 'late_after = "24h"\noptimizer.enabled = false'
        )
        cleanup.callback(daemon.close)
        daemon.start()
        sender = Sender(broker.port)
        cleanup.callback(sender.close)
        counts = Counter(f"kills of {kill_once(dice, daemon, broker, sender)}" for _ in range(rounds))
        sender.wait_for_more(1)
        sender.finish()
        counts["events acknowledged"] = len(sender.sequences)
        faults = audit(daemon, broker, sender, folder)
    return counts + sender.statuses, faults
