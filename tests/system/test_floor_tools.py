"""takt send, takt watch and takt simulate."""

import json
import re
import signal

from harness.plants import MACHINING_PLANT, at, job, machining_plant, order_ids, shafts, small_shop
from harness.process import BUILD
from harness.terminal import TerminalProcess

UNDISTURBED = ["--arrival-gap", 0, "--breakdown-gap", 0, "--overruns", 0, "--scrap", 0]


def statuses(output):
    return [json.loads(line)["status"] for line in output.splitlines()]


def floor_events(client):
    """What the simulator sent, without the ids, and resent events once."""
    parcels = (message.json for message in client.messages.items if message.topic.startswith("events/simulate"))
    return list({event["id"]: {**event, "id": None} for parcel in parcels for event in parcel}.values())


def test_send_takes_an_argument_a_file_or_standard_input(open_site, takt, tmp_path):
    scenario = small_shop()
    scenario["plant"]["time_zone"] = "Europe/Berlin"
    site = open_site(scenario)
    file = tmp_path / "events.json"
    file.write_text(json.dumps([{"order": shafts(f"F{number}")} for number in range(250)], indent=1))

    argument = takt("send", *site.address, json.dumps({"id": 7, "order": shafts("A", due="2027-01-05 12:00")}))
    from_file = takt("send", *site.address, file)
    piped = takt("send", *site.address, stdin='{"order": %s}\n{"id": "7", "order": {}}' % json.dumps(shafts("B")))

    assert (argument.returncode, statuses(argument.stdout)) == (0, ["ACCEPTED"])
    assert (from_file.returncode, statuses(from_file.stdout)) == (0, ["ACCEPTED"] * 250)
    assert (piped.returncode, statuses(piped.stdout)) == (0, ["ACCEPTED", "DUPLICATE"])
    orders = site.daemon.scenario()["orders"]
    assert len(orders) == 252
    assert orders[0]["due"] == "2027-01-05T11:00:00Z", "a local time is the plant's"


def test_send_tells_by_its_exit_status_what_went_wrong(open_site, takt):
    site = open_site(small_shop())
    rejected = takt("send", *site.address, json.dumps([{"order_cancelled": {"order": "Z"}}, {"order": shafts("A")}]))
    assert (rejected.returncode, statuses(rejected.stdout)) == (2, ["REJECTED", "ACCEPTED"])

    malformed = takt("send", *site.address, '[{"order": {"id": "B"}},\n {"order": }]')
    assert (malformed.returncode, malformed.stdout) == (2, "") and "line 2, column 12" in malformed.stderr

    site.crash()
    unanswered = takt("send", *site.address, "--timeout", "0.5s", json.dumps({"order": shafts("C")}))
    assert unanswered.returncode == 1
    site.start()
    again = takt("send", *site.address, unanswered.stderr.splitlines()[-1])
    assert again.returncode == 0
    assert json.loads(again.stdout)["sequence"] == json.loads(rejected.stdout.splitlines()[1])["sequence"] + 1


def test_send_resends_until_a_final_ack_comes(broker, connect, spawn):
    daemon = connect()
    sender = spawn(BUILD / "takt", "send", "--plant", "shop", "--broker", broker.address, '{"order": {"id": "A"}}')
    first = daemon.messages.wait_for(lambda message: message.topic.startswith("events/"))
    acks, event = first.topic.replace("events", "acks"), first.json[0]["id"]

    since = daemon.mark()
    daemon.publish(acks, json.dumps([{"event": "another", "status": "ACCEPTED", "sequence": 1}]))
    daemon.publish(acks, json.dumps([{"event": event, "status": "RETRY"}]))
    assert daemon.wait_for(first.topic, since=since) == first.json
    daemon.publish(acks, json.dumps([{"event": event, "status": "ACCEPTED", "sequence": 2}]))
    assert sender.wait() == 0
    assert json.loads(sender.output) == {"event": event, "status": "ACCEPTED", "sequence": 2}


def test_watch_prints_a_list_once_or_as_it_changes(open_site, takt, spawn):
    site = open_site(small_shop(shafts("A")))
    once = takt("watch", "lathe", "--once", "--zone", "Asia/Tokyo", *site.address)
    assert once.returncode == 0
    assert re.search(r"waiting +A +turn +shaft +10 +Mon 04 17:10 +Mon 04 17:30", once.stdout), once.stdout

    misspelt = takt("watch", "lath", "--once", *site.address)
    assert misspelt.returncode == 2 and 'did you mean "lathe"' in misspelt.stderr
    assert takt("watch", "--once", "--for", "0.3s", "--plant", "other", "--broker", site.broker.address).returncode == 1

    machine, plant = (spawn(BUILD / "takt", "watch", *what, *site.address) for what in (["saw"], []))
    machine.wait_for("ready +A +cut")
    plant.wait_for("saw +A cut")
    site.client.apply({"started": {"order": "A", "step": "cut", "machine": "saw"}})
    machine.wait_for("running +A +cut")
    plant.wait_for("saw starts A cut")
    plant.wait_for(r"saw +\[A cut\]")
    site.crash()
    machine.wait_for("the daemon is offline")
    assert (machine.stop(signal.SIGINT), plant.stop()) == (0, 0)


def test_watch_draws_on_a_terminal_shows_ids_as_text_and_gives_the_terminal_back(open_site, cleanup):
    site = open_site(small_shop(shafts("A")))
    for what in ([], ["mill"]):
        watch = TerminalProcess([BUILD / "takt", "watch", *what, *site.address])
        cleanup.callback(watch.kill)
        watch.wait_for("plan [0-9]")
        site.client.apply({"order": job("odd\x1b[9m", "mill", "1h")})
        watch.wait_for(re.escape(r"odd\x1b[9m"))
        assert watch.stop(signal.SIGINT) == 0
        assert "\x1b[9m" not in watch.output
        assert watch.output.endswith("\x1b[?25h\x1b[?1049l")


def test_an_undisturbed_floor_carries_out_the_plan_to_the_second(open_site, takt):
    scenario = machining_plant()
    del scenario["orders"][12:]
    site = open_site(scenario)
    planned = site.daemon.schedule()["operations"]

    simulated = takt("simulate", site.daemon.plant_file, "--broker", site.broker.address, "--speed", 0, *UNDISTURBED)
    assert simulated.returncode == 0, simulated.stderr
    assert "0 rejected. Orders: 12 completed" in simulated.stdout

    site.client.catch_up()
    for kind, field in (("started", "start"), ("finished", "end")):
        events = [event for event in floor_events(site.client) if kind in event]
        assert sorted((event[kind]["order"], event[kind]["step"], event["time"]) for event in events) == sorted(
            (row["order"], row["step"], row[field]) for row in planned
        )


def test_the_floor_reports_steps_that_take_no_machine(open_site, takt):
    scenario = small_shop(shafts("A"))
    scenario["plant"]["routes"][0]["steps"].insert(1, {"id": "cool", "options": [{"time": "1h"}], "min_wait": "5m"})
    site = open_site(scenario)
    simulated = takt("simulate", site.daemon.plant_file, "--broker", site.broker.address, "--speed", 0, *UNDISTURBED)
    assert simulated.returncode == 0, simulated.stderr
    site.client.catch_up()
    ends = [(event["finished"]["step"], event["time"]) for event in floor_events(site.client) if "finished" in event]
    assert ends == [("cut", at(10)), ("cool", at(70)), ("turn", at(95))]


def test_a_disturbed_floor_runs_through_crashes_of_daemon_and_broker(open_site, connect, spawn):
    site = open_site(machining_plant())
    options = ["--speed", 0, "--span", "36h", "--breakdown-gap", "20h", "--scrap", 0.5]
    floor = spawn(BUILD / "takt", "simulate", MACHINING_PLANT, "--broker", site.broker.address, *options)
    site.client.wait_for_plan(30)
    site.crash()
    site.start()
    site.client.wait_for_plan(60)
    site.broker.kill()
    site.broker.start()

    assert floor.wait() == 0, floor.output
    accepted = int(floor.wait_for(r"Simulated 1d12h\. Events: (\d+) accepted, 0 rejected")[1])
    assert site.daemon.schedule()["sequence"] == site.client.heard("plan")[0]["sequence"] + accepted
    scenario = site.daemon.scenario()
    assert "NEW-1" in order_ids(scenario)
    assert any(fact.get("scrap") for order in scenario["orders"] for fact in order.get("progress", []))
    site.check()


def test_simulate_refuses_what_makes_no_sense(takt, stopped_broker):
    command = ["simulate", MACHINING_PLANT, "--broker", stopped_broker.address]
    for flag, value in (("--scrap", "5"), ("--speed", "-1"), ("--prefix", "a/#")):
        refused = takt(*command, f"{flag}={value}")
        assert refused.returncode == 2 and flag in refused.stderr and value in refused.stderr
    assert takt(*command, "--for", "0.2s").returncode == 1
