"""Scenarios and events to test with, and ways to look at the answers."""

import json
from datetime import datetime, timedelta, timezone

from harness.process import ROOT, Json

MACHINING_PLANT = ROOT / "deploy/examples/machining-plant.json"
MONDAY = datetime(2027, 1, 4, 8, tzinfo=timezone.utc)


def instant(moment: datetime) -> str:
    return moment.strftime("%Y-%m-%dT%H:%M:%SZ")


def at(minutes: float) -> str:
    """So long after the small shop's `now`."""
    return instant(MONDAY + timedelta(minutes=minutes))


def machining_plant() -> Json:
    return json.loads(MACHINING_PLANT.read_text())


def small_shop(*orders: Json) -> Json:
    """Three machines, always open. Ten shafts take 10 minutes on the saw, then 20 on the lathe or 40 on the mill."""
    cut = {"id": "cut", "options": [{"machine": "saw", "time_per_unit": "1m"}]}
    turn = {
        "id": "turn",
        "options": [{"machine": "lathe", "time_per_unit": "2m"}, {"machine": "mill", "time_per_unit": "4m"}],
    }
    plant = {
        "id": "shop",
        "machines": [{"id": "saw"}, {"id": "lathe"}, {"id": "mill"}],
        "routes": [{"product": "shaft", "steps": [cut, turn]}],
    }
    return {"plant": plant, "now": at(0), "orders": list(orders)}


def shafts(order: str, **fields: Json) -> Json:
    return {"id": order, "product": "shaft", "quantity": 10, **fields}


def job(order: str, machine: str, time: str, **fields: Json) -> Json:
    """An order of one step, "work", of its own."""
    return {"id": order, "steps": [{"id": "work", "options": [{"machine": machine, "time": time}]}], **fields}


def queue(dispatch_list: Json) -> list[tuple[str, str]]:
    """The order and step of each entry."""
    return [(entry["order"], entry["step"]) for entry in dispatch_list.get("entries", [])]


def operation(schedule: Json, order: str, step: str) -> Json:
    """The one planned operation of that order and step."""
    (found,) = (row for row in schedule["operations"] if (row["order"], row["step"]) == (order, step))
    return found


def order_ids(scenario: Json) -> list[str]:
    return sorted(order["id"] for order in scenario.get("orders", []))
