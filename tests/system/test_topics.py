"""What the daemon publishes, in JSON and in binary Protobuf."""

import importlib
import json
import sys
from types import SimpleNamespace

import pytest
from harness.plants import at, job, order_ids, queue, shafts, small_shop
from harness.process import ROOT, run


@pytest.fixture(scope="session")
def pb(tmp_path_factory):
    """The messages, generated from the definitions as an integrator would."""
    folder = tmp_path_factory.mktemp("generated")
    compiled = run("protoc", f"-I{ROOT}/proto", f"--python_out={folder}", *ROOT.glob("proto/takt/v1/*.proto"))
    assert compiled.returncode == 0, compiled.stderr
    sys.path.append(str(folder))
    return SimpleNamespace(**{name: importlib.import_module(f"takt.v1.{name}_pb2") for name in ("event", "dispatch")})


def test_a_terminal_that_connects_late_finds_everything_retained(open_site, connect):
    open_site(small_shop(shafts("A", due=at(25))))
    late = connect()
    retained = {message.topic: message.json for message in late.messages.items if message.retained}
    assert sorted(retained) == ["dispatch/lathe", "dispatch/mill", "dispatch/saw", "orders/A", "plan", "status"]

    assert retained["status"] == {"online": True}
    plan = retained["plan"]
    assert (plan["now"], plan["kpis"]["tardiness"], plan["kpis"]["makespan"]) == (at(0), 300, 1800)
    assert retained["orders/A"] == {
        "order": "A",
        "state": "PLANNED",
        "expected_end": at(30),
        "due": at(25),
        "late_by": "300s",
        "reason": "its own work takes longer than is left",
    }
    cutting = {"order": "A", "step": "cut", "lot": 1, "machine": "saw", "quantity": 10, "product": "shaft"}
    times = {"setup_start": at(0), "setup_end": at(0), "start": at(0), "end": at(10), "leave": at(10), "due": at(25)}
    assert retained["dispatch/saw"] == {
        "machine": "saw",
        "version": plan["version"],
        "sequence": plan["sequence"],
        "entries": [{**cutting, **times, "state": "READY"}],
    }


def test_the_ack_comes_first_then_only_the_changed_lists_then_the_plan(open_site):
    client = open_site(small_shop(shafts("A"))).client
    before, since = client.latest("plan"), client.mark()
    plan = client.apply({"order": job("M", "mill", "5m")})
    topics = [message.topic for message in client.messages.items[since:] if not message.topic.startswith("orders/")]
    assert topics == ["events/test", "acks/test", "dispatch/mill", "plan"]
    assert plan["version"] == client.latest("dispatch/mill")["version"] > before["version"]


def test_an_event_that_changes_no_list_is_still_followed_by_a_plan(open_site):
    client = open_site(small_shop(shafts("A"))).client
    since = client.mark()
    client.apply({"machine_status": {"machine": "mill", "state": "IDLE"}})
    assert [message for message in client.messages.items[since:] if message.topic.startswith("dispatch/")] == []


def test_an_order_is_followed_through_its_states_and_cleared_when_gone(open_site, connect):
    client = open_site(small_shop(shafts("A", hold=True), shafts("B"))).client
    client.apply({"order": shafts("A")}, {"order_cancelled": {"order": "B"}})
    client.apply({"started": {"order": "A", "step": "cut", "machine": "saw"}})
    client.apply({"time": at(30), "finished": {"order": "A", "step": "turn", "machine": "lathe"}})
    client.wait_for("orders/A", lambda status: status and status["state"] == "DONE")
    assert [status["state"] for status in client.heard("orders/A") if status] == ["HELD", "PLANNED", "RUNNING", "DONE"]
    assert connect().heard("orders/B") == []


def test_a_list_is_cut_to_the_length_that_the_policy_gives(open_site):
    scenario = small_shop(*(shafts(order) for order in "ABCD"))
    scenario["plant"]["policy"] = {"dispatch_length": 3}
    assert len(queue(open_site(scenario).client.latest("dispatch/saw"))) == 3


def test_acks_go_where_the_event_came_from(open_site):
    client = open_site(small_shop()).client
    for source in ("", "/mes", "/line 2/plc"):
        client.publish(f"events{source}", json.dumps({"id": f"from{source}", "order": shafts("A")}))
        assert client.wait_for(f"acks{source}")["event"] == f"from{source}"


def test_ids_are_encoded_in_topics_under_the_chosen_prefix(open_site):
    scenario = {"plant": {"id": "hall/2", "machines": [{"id": "a/b+c#5% ü"}]}, "now": at(0)}
    client = open_site(scenario, root="acme/plan/hall%2F2", settings='[mqtt]\nprefix = "acme/plan"').client
    client.apply({"order": job("WO #1", "a/b+c#5% ü", "1m")})
    assert queue(client.latest("dispatch/a%2Fb%2Bc%235%25 ü")) == [("WO #1", "work")]
    assert client.wait_for("orders/WO %231")["order"] == "WO #1"


def test_binary_events_are_answered_in_binary(open_site, pb):
    site = open_site(small_shop())

    def send(payload, answer_type):
        since = site.client.mark()
        site.client.publish("pb/events/plc", payload)
        return answer_type.FromString(site.client.wait_for_bytes("pb/acks/plc", since))

    event = pb.event.Event(id="one", order=shafts("A"))
    ack = send(event.SerializeToString(), pb.event.Ack)
    assert (ack.event, ack.status) == ("one", ack.ACCEPTED)

    batch = pb.event.EventBatch(events=[event, {"id": "two", "order": shafts("B")}, {"id": "empty"}])
    acks = send(batch.SerializeToString(), pb.event.AckBatch).acks
    assert [each.status for each in acks] == [ack.DUPLICATE, ack.ACCEPTED, ack.REJECTED]
    assert send(b"\xff\xff\xff", pb.event.Ack).status == ack.REJECTED

    site.client.wait_for_plan(acks[1].sequence)
    assert order_ids(site.daemon.scenario()) == ["A", "B"]
    site.client.catch_up()
    assert not any(message.topic.startswith("pb/dispatch") for message in site.client.messages.items), "off by default"


def test_binary_output_says_the_same_as_json(open_site, pb):
    client = open_site(small_shop(shafts("A")), settings="[mqtt]\nprotobuf = true").client

    def read(topic, message_type):
        return message_type.FromString(client.wait_for_bytes(f"pb/{topic}"))

    (entry,) = read("dispatch/lathe", pb.dispatch.DispatchList).entries
    assert (entry.order, entry.step, entry.state, entry.end.ToJsonString()) == ("A", "turn", entry.WAITING, at(30))
    assert read("orders/A", pb.dispatch.OrderStatus).expected_end.ToJsonString() == at(30)
    assert read("plan", pb.dispatch.PlanSummary).kpis.objective == client.latest("plan")["kpis"]["objective"]
    client.messages.wait_for(lambda m: m.topic == "pb/status" and pb.dispatch.Status.FromString(m.payload).online)
