"""An MES and every terminal in one: an MQTT client that hears all of a plant's topics."""

import itertools
import json
import socket
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from paho.mqtt import client as mqtt

from harness.process import Json, Record


@dataclass
class Message:
    topic: str
    payload: bytes
    retained: bool
    arrived: float = field(default_factory=time.perf_counter, repr=False)

    @cached_property
    def json(self) -> Json:
        """None for the empty message that clears a retained one."""
        return json.loads(self.payload) if self.payload else None


class Client:
    """Topics are given and recorded without `root`. It does not reconnect: make a new one for a new broker."""

    def __init__(self, port: int, root: str, filters: tuple[str, ...] = ("#",)) -> None:
        self.messages: Record[Message] = Record()
        self._root = root + "/"
        self._numbers = itertools.count(1)
        self._mqtt = mqtt.Client(reconnect_on_failure=False)
        self._mqtt.on_message = lambda _client, _data, message: self.messages.append(
            Message(message.topic.removeprefix(self._root), message.payload, bool(message.retain))
        )
        self._mqtt.connect("127.0.0.1", port)
        connection = self._mqtt.socket()
        assert isinstance(connection, socket.socket)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._mqtt.subscribe([(self._root + topic, 1) for topic in (*filters, "echo")])
        self._mqtt.loop_start()
        self.catch_up()

    def close(self) -> None:
        self._mqtt.disconnect()
        self._mqtt.loop_stop()

    def mark(self) -> int:
        """The position from which to look for what comes after now."""
        return len(self.messages.items)

    def catch_up(self) -> None:
        """Returns once all that the broker already has for this client, retained messages included, has arrived."""
        token = f"{id(self)}-{next(self._numbers)}"
        self.publish("echo", json.dumps(token))
        self.wait_for("echo", lambda echoed: echoed == token)

    def publish(self, topic: str, payload: str | bytes, retain: bool = False) -> None:
        self._mqtt.publish(self._root + topic, payload, qos=1, retain=retain)

    def wait_for(self, topic: str, wanted: Callable[[Json], object] = lambda _: True, since: int = 0) -> Json:
        """The first wanted JSON payload on the topic."""
        return self.messages.wait_for(lambda message: message.topic == topic and wanted(message.json), since).json

    def wait_for_bytes(self, topic: str, since: int = 0) -> bytes:
        return self.messages.wait_for(lambda message: message.topic == topic, since).payload

    def wait_until_online(self, since: int = 0) -> None:
        self.wait_for("status", lambda status: status["online"], since)

    def heard(self, topic: str, since: int = 0) -> list[Json]:
        return [message.json for message in self.messages.items[since:] if message.topic == topic]

    def latest(self, topic: str) -> Json:
        return self.heard(topic)[-1]

    def lists(self) -> dict[str, Json]:
        """The latest dispatch list of each machine."""
        latest = {message.topic: message for message in self.messages.items if message.topic.startswith("dispatch/")}
        return {message.json["machine"]: message.json for message in latest.values() if message.payload}

    def send(self, events: Json) -> Json:
        """Publishes an event, an array or raw bytes once, and gives the answer."""
        since = self.mark()
        self.publish("events/test", events if isinstance(events, bytes) else json.dumps(events))
        return self.wait_for("acks/test", since=since)

    def wait_for_plan(self, sequence: int) -> Json:
        """The first plan that reflects the event of that number. Its lists came before it."""
        return self.wait_for("plan", lambda plan: plan["sequence"] >= sequence)

    def apply(self, *events: Json) -> Json:
        """Sends events that must be accepted, and gives the plan that reflects them."""
        acks = self.send(list(events))
        assert [ack["status"] for ack in acks] == ["ACCEPTED"] * len(events), acks
        return self.wait_for_plan(acks[-1]["sequence"])
