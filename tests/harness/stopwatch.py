"""A daemon, a broker and a terminal of their own, and the measurements that the benchmarks take of them."""

import json
import math
import os
import random
import re
import sqlite3
import statistics
import sys
import tempfile
import time
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path

from harness.broker import Broker
from harness.client import Client, Message
from harness.daemon import Daemon
from harness.process import BUILD, Json, Process, Record
from harness.works import event_stream


FOLLOWED_TOPICS = ("status", "acks", "dispatch/+", "plan")


@dataclass
class EventTimes:
    """Seconds from the sending of an event."""

    ack: float
    # None if the event changed no list.
    first_list: float | None
    last_list: float | None
    plan: float


def spread(seconds: list[float], baseline: float) -> str:
    """The median and the 99th percentile, each also as a multiple of the baseline."""
    p99 = sorted(seconds)[math.ceil(0.99 * len(seconds)) - 1]
    return f"median {against(statistics.median(seconds), baseline)}, p99 {against(p99, baseline)}"


def against(seconds: float, baseline: float) -> str:
    return f"{1000 * seconds:.1f} ms ({seconds / baseline:.1f} x)"


class Ear(Process):
    """Puts what terminals follow into `messages`, with the time at which mosquitto_sub received it.

    A Python client that took every machine's list would add several milliseconds of its own to the last.
    """

    def __init__(self, port: int, root: str, messages: Record[Message]) -> None:
        self._root, self._messages = root + "/", messages
        self._clock_offset = time.time() - time.perf_counter()
        filters = [word for topic in ("ear", *FOLLOWED_TOPICS) for word in ("-t", f"{root}/{topic}")]
        super().__init__(
            ["mosquitto_sub", "-h", "127.0.0.1", "-p", port, "-q", 1, "--nodelay", "-F", r"%U\t%t\t%p", *filters]
        )

    def _take(self, line: bytes) -> None:
        moment, topic, payload = line.split(b"\t", 2)
        arrived = float(moment) - self._clock_offset
        self._messages.append(Message(topic.decode().removeprefix(self._root), payload, False, arrived))


class Stopwatch:
    """All times are in seconds. `cleanup` ends the processes and removes their files."""

    def __init__(
        self, scenario: Json, cleanup: ExitStack, clock: str = "events", optimize: bool = True, in_python: bool = False
    ) -> None:
        """With `in_python`, the Python client receives the lists itself, in place of mosquitto_sub."""
        self.scenario = scenario
        self.folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(dir=BUILD)))
        broker = Broker(self.folder)
        cleanup.callback(broker.close)
        self.daemon = Daemon(self.folder, scenario, broker, clock, f"[optimizer]\nenabled = {json.dumps(optimize)}\n")
        cleanup.callback(self.daemon.close)
        broker.start()
        root = f"takt/{scenario['plant']['id']}"
        self.client = Client(broker.port, root, filters=FOLLOWED_TOPICS if in_python else ())
        cleanup.callback(self.client.close)
        if in_python:
            return
        self.client.publish("ear", "true", retain=True)
        cleanup.callback(Ear(broker.port, root, self.client.messages).kill)
        self.client.wait_for("ear")

    def round_trip(self) -> float:
        """The median time for a message to go to the broker and come back."""
        times = []
        for number in range(200):
            since, began = self.client.mark(), time.perf_counter()
            self.client.publish("echo", str(number))
            times.append(self.client.messages.wait_for(lambda message: message.topic == "echo", since).arrived - began)
        return statistics.median(times)

    def durable_commit(self) -> float:
        """The median time for SQLite to store one small row, on the daemon's disk and with its settings."""
        times = []
        with closing(sqlite3.connect(self.folder / "baseline.db", isolation_level=None)) as database:
            database.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE events (body)")
            for _ in range(200):
                began = time.perf_counter()
                database.execute("INSERT INTO events VALUES (?)", (bytes(100),))
                times.append(time.perf_counter() - began)
        return statistics.median(times)

    def start(self) -> float:
        """Kills the daemon if it runs. Gives the time from its start until it is online at the broker, with a plan."""
        self.daemon.close()
        self.client.catch_up()
        since, began = self.client.mark(), time.perf_counter()
        self.daemon.start()
        self.client.wait_until_online(since)
        self.client.wait_for("plan", since=since)
        return time.perf_counter() - began

    def time_events(self, count: int) -> list[EventTimes]:
        """Sends events one at a time, each when the plan for the one before has come."""
        events = event_stream(self.scenario, self.client, random.Random(2))
        return [self.time_event(next(events)) for _ in range(count)]

    def time_event(self, event: Json) -> EventTimes:
        messages, since, payload = self.client.messages, self.client.mark(), json.dumps(event)
        began = time.perf_counter()
        self.client.publish("events", payload)
        ack = messages.wait_for(lambda message: message.topic == "acks", since)
        if ack.json["status"] != "ACCEPTED":
            sys.exit(f"{payload} was answered with {ack.json}")
        plan = messages.wait_for(lambda m: m.topic == "plan" and m.json["sequence"] >= ack.json["sequence"], since)
        lists = [m for m in messages.items[since:] if m.topic.startswith("dispatch/") and m.arrived <= plan.arrived]
        # An improvement may have gone out while the event waited. An early list may be a version behind its plan.
        delays = [m.arrived - began for m in lists if m.json["sequence"] >= ack.json["sequence"]]
        return EventTimes(
            ack.arrived - began, min(delays, default=None), max(delays, default=None), plan.arrived - began
        )

    def peak_megabytes(self) -> float:
        (kibibytes,) = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{self.daemon.process.pid}/status").read_text())
        return int(kibibytes) * 1024 / 1e6

    def thread_cpu(self) -> tuple[float, float]:
        """Of the event loop, which is the main thread, and of the planning thread."""
        pid = self.daemon.process.pid
        threads = Path(f"/proc/{pid}/task")
        planning = [thread for thread in threads.iterdir() if (thread / "comm").read_text() == "planning\n"]

        def seconds(thread: Path) -> float:
            return int((thread / "schedstat").read_text().split()[0]) / 1e9

        return seconds(threads / str(pid)), sum(map(seconds, planning))

    def cpu(self) -> float:
        """Of all threads, past and present."""
        fields = Path(f"/proc/{self.daemon.process.pid}/stat").read_text().rpartition(")")[2].split()
        user_ticks, system_ticks = fields[11:13]
        return (int(user_ticks) + int(system_ticks)) / os.sysconf("SC_CLK_TCK")
