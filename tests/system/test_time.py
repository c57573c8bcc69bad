"""What the daemon does with no event to prompt it."""

import json
from datetime import datetime, timedelta, timezone

from harness.plants import instant, job, machining_plant, small_shop

PROMPT = 'late_after = "1s"'


def first_entry(client, machine, wanted):
    return client.wait_for(f"dispatch/{machine}", lambda sent: sent.get("entries") and wanted(sent["entries"][0]))


def test_on_the_wall_clock_late_starts_overruns_and_long_breakdowns_move_the_plan(open_site):
    plant = small_shop()["plant"]
    plant["policy"] = {"default_downtime": "2h"}
    site = open_site(plant, clock="wall", settings=PROMPT)
    now = datetime.now(timezone.utc)
    site.client.apply(
        {"order": job("unstarted", "saw", "1h")},
        {"order": job("overrunning", "lathe", "1s")},
        {"started": {"order": "overrunning", "step": "work", "machine": "lathe"}},
        {"order": job("held up", "mill", "1h")},
        {"machine_status": {"machine": "mill", "state": "DOWN", "until": instant(now + timedelta(seconds=2))}},
    )
    planned = {machine: sent["entries"][0] for machine, sent in site.client.lists().items()}

    first_entry(site.client, "saw", lambda entry: entry["start"] > planned["saw"]["start"])
    first_entry(site.client, "lathe", lambda entry: entry["end"] > planned["lathe"]["end"])
    first_entry(site.client, "mill", lambda entry: entry["start"] >= instant(now + timedelta(hours=2)))
    assert site.client.latest("dispatch/lathe")["entries"][0]["start"] == planned["lathe"]["start"]


def test_the_optimizer_publishes_a_better_plan_and_leaves_the_frozen_window_alone(open_site):
    scenario = machining_plant()
    for order in scenario["orders"]:
        order["due"] = "2027-01-08T22:00:00Z"
    site = open_site(scenario, optimize=True)
    first = site.client.heard("plan")[0]

    better = site.client.wait_for("plan", lambda plan: plan["kpis"]["objective"] < first["kpis"]["objective"])
    assert better["sequence"] == first["sequence"] and better["version"] > first["version"]

    def frozen(sent):
        entries = sent.get("entries", [])
        return [(entry["order"], entry["step"]) for entry in entries if entry["setup_start"] < "2027-01-04T10:30:00Z"]

    histories = [site.client.heard(f"dispatch/{machine['id']}") for machine in scenario["plant"]["machines"]]
    assert any(frozen(history[0]) for history in histories)
    for history in histories:
        kept = frozen(history[0])
        assert frozen(history[-1])[: len(kept)] == kept, json.dumps(history)
    site.check()
