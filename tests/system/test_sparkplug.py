"""taktd as a Sparkplug host, against edge nodes and payloads of the pysparkplug library."""

import queue

import pytest
from harness.plants import shafts, small_shop
from harness.process import PATIENCE_SECONDS, Record

spb = pytest.importorskip("pysparkplug", reason="run these with build/python/bin/python, which tests/run makes")

SETTINGS = """
tags = {grace = 0, count_interval = 0, rule = [
  {sparkplug = "hall/gateway/{machine}", state = "State", table = "packml", good = "Count"},
]}
sparkplug.reorder_timeout = "100ms"
"""
STATE = spb.Topic(message_type=spb.MessageType.STATE, sparkplug_host_id="takt-shop")


def metric(name, value, datatype=spb.DataType.INT16, **more):
    return spb.Metric(timestamp=spb.get_current_timestamp(), name=name, datatype=datatype, value=value, **more)


def topic(kind, device=None):
    return spb.Topic(group_id="hall", message_type=spb.MessageType[kind], edge_node_id="gateway", device_id=device)


class Peer:
    """Sends payloads one by one, so that a test can get their order wrong, and hears what the host says."""

    def __init__(self, port):
        self.states, self.commands = Record(), Record()
        self.client = spb.Client()
        self.client.subscribe(STATE, spb.QoS.AT_LEAST_ONCE, lambda _, message: self.states.append(message))
        self.client.subscribe(topic("NCMD"), spb.QoS.AT_LEAST_ONCE, lambda _, message: self.commands.append(message))
        connected = queue.Queue()
        self.client.connect("127.0.0.1", port=port, callback=connected.put)
        connected.get(timeout=PATIENCE_SECONDS)

    def send(self, to, payload):
        self.client.publish(spb.Message(topic=to, payload=payload, qos=spb.QoS.AT_MOST_ONCE, retain=False))

    def be_born(self, state):
        session = metric("bdSeq", 7, spb.DataType.INT64)
        self.send(topic("NBIRTH"), spb.NBirth(timestamp=1, seq=254, metrics=(session,)))
        metrics = (metric("State", state, alias=1), metric("Count", 32765, alias=2))
        self.send(topic("DBIRTH", "saw"), spb.DBirth(timestamp=1, seq=255, metrics=metrics))

    def send_data(self, sequence, alias, value):
        metrics = (metric(None, value, alias=alias),)
        self.send(topic("DDATA", "saw"), spb.DData(timestamp=1, seq=sequence, metrics=metrics))


@pytest.fixture
def peer(broker, cleanup):
    peer = Peer(broker.port)
    cleanup.callback(peer.client.disconnect)
    return peer


@pytest.fixture
def site(open_site, peer):
    site = open_site(small_shop(shafts("A")), settings=SETTINGS)
    peer.states.wait_for(lambda state: state.payload.online)
    return site


def saw_after(site, sequence):
    site.client.wait_for_plan(sequence)
    return {state["machine"]: state["state"] for state in site.daemon.scenario()["machine_states"]}["saw"]


def test_an_edge_node_of_the_library_stops_and_starts_a_machine(site, cleanup):
    node = spb.EdgeNode("hall", "gateway", [])
    node.register(spb.Device("saw", [metric("State", 9), metric("Count", 0, spb.DataType.UINT32)]))
    node.connect("127.0.0.1", port=site.broker.port)
    cleanup.callback(node.disconnect)
    assert saw_after(site, 1) == "DOWN"
    node.update_device("saw", [metric("State", 6)])
    assert saw_after(site, 2) == "RUNNING"


def test_aliased_counts_come_in_order_through_both_wraps(site, peer):
    site.client.apply({"started": {"order": "A", "step": "cut", "machine": "saw"}})
    peer.be_born(state=6)
    peer.send_data(1, alias=2, value=-32766)
    peer.send_data(0, alias=2, value=32767)
    site.client.wait_for_plan(2)
    assert site.daemon.scenario()["orders"][0]["progress"][0]["good"] == 5


def test_a_gap_brings_a_request_for_rebirth_and_data_wait_for_it(site, peer):
    first = peer.commands.wait_for(lambda _: True)
    assert [(asked.name, asked.value) for asked in first.payload.metrics] == [("Node Control/Rebirth", True)]
    assert (first.qos, first.retain) == (0, False)
    peer.be_born(state=6)
    assert saw_after(site, 1) == "RUNNING"

    peer.send_data(3, alias=1, value=9)
    peer.commands.wait_for(lambda _: True, since=1)
    assert site.daemon.get("/healthz")["sequence"] == 1
    peer.be_born(state=9)
    assert saw_after(site, 2) == "DOWN"


@pytest.mark.parametrize("end", ["stop", "kill"])
def test_the_host_keeps_its_state_true(site, peer, end):
    online = peer.states.items[-1].payload
    peer.send(STATE, spb.State(timestamp=1, online=False))
    assert peer.states.wait_for(lambda state: state.payload.online, since=2).payload == online

    getattr(site.daemon.process, end)()
    offline = peer.states.wait_for(lambda state: not state.payload.online, since=3)
    assert (offline.payload.timestamp, offline.qos) == (online.timestamp, 1)
