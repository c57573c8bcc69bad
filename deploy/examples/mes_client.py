#!/usr/bin/python3
"""Usage: mes_client.py HOST PORT PLANT < EVENTS, with one event on each line. Every event needs an id."""

import json
import queue
import sys
import time
from typing import Any

from paho.mqtt.client import Client

host, port, plant = sys.argv[1:]
acks: queue.Queue[dict[str, Any]] = queue.Queue()
client = Client()
client.on_connect = lambda *_: client.subscribe(f"takt/{plant}/acks/mes", qos=1)
client.on_message = lambda _client, _data, message: acks.put(json.loads(message.payload))
client.connect_async(host, int(port))
client.loop_start()


def deliver(event: dict[str, Any]) -> dict[str, Any]:
    """Resends until the daemon has stored or rejected the event. Its id keeps it from counting twice."""
    while True:
        while not client.is_connected():
            time.sleep(0.1)
        client.publish(f"takt/{plant}/events/mes", json.dumps(event), qos=1)
        deadline = time.monotonic() + 2
        while (left := deadline - time.monotonic()) > 0:
            try:
                ack = acks.get(timeout=left)
            except queue.Empty:
                break
            if ack.get("event") == str(event["id"]) and ack["status"] != "RETRY":
                return ack


for line in filter(str.strip, sys.stdin):
    print(json.dumps(deliver(json.loads(line))), flush=True)
