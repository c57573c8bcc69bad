"""A large generated plant, and the events of its floor."""

import random
from collections.abc import Iterator
from datetime import datetime, timedelta

from harness.client import Client
from harness.plants import MONDAY, instant
from harness.process import Json


def generated_plant(dice: random.Random, orders: int = 1000, start: datetime = MONDAY) -> Json:
    """17 groups of 3 machines on two shifts, with changeovers, and orders of 4 to 8 steps, some due too soon."""

    def step(number: int, group: int) -> Json:
        seconds = dice.randint(20, 120)
        options = [
            {"machine": f"M{3 * group + place}", "setup": "10m", "time_per_unit": round(seconds * dice.uniform(1, 1.3))}
            for place in dice.sample([1, 2, 3], dice.randint(1, 3))
        ]
        return {"id": str(number), "options": options}

    def route(product: int) -> Json:
        groups = sorted(dice.sample(range(17), dice.randint(4, 8)))
        steps = [step(number, group) for number, group in enumerate(groups, 1)]
        return {"product": f"P{product}", "family": f"F{product % 8}", "steps": steps}

    def order(number: int) -> Json:
        due = instant(start + timedelta(days=dice.uniform(2, 2 + 14 * orders / 1000)))
        return {
            "id": f"WO-{number}",
            "product": f"P{dice.randrange(120)}",
            "quantity": dice.randint(10, 80),
            "due": due,
        }

    shift = {"days": ["MON", "TUE", "WED", "THU", "FRI"], "start": "06:00", "end": "22:00"}
    plant = {
        "id": "works",
        "calendars": [{"id": "two shifts", "shifts": [shift]}],
        "changeovers": [{"id": "families", "default": "15m"}],
        "machines": [{"id": f"M{n}", "calendar": "two shifts", "changeover": "families"} for n in range(1, 52)],
        "routes": [route(product) for product in range(120)],
    }
    return {"plant": plant, "now": instant(start), "orders": [order(number) for number in range(orders)]}


def event_stream(scenario: Json, client: Client, dice: random.Random) -> Iterator[Json]:
    """The floor's next report by the current lists, seven times in ten, and else a disturbance."""
    now: str = client.latest("plan")["now"]
    broken: str | None = None
    while True:
        heads = [sent["entries"][0] for sent in client.lists().values() if sent.get("entries")]
        reports = [
            (head["end"], "finished", head) if head["state"] == "RUNNING" else (head["start"], "started", head)
            for head in heads
            if head["state"] != "WAITING" and not head.get("auxiliary") and head["machine"] != broken
        ]
        soon = instant(datetime.fromisoformat(now) + timedelta(days=dice.uniform(1, 10)))
        draw = dice.random()
        if draw < 0.7 and reports:
            moment, kind, head = min(reports, key=lambda report: str(report[0]))
            now = max(now, moment)
            yield {"time": now, kind: {key: head[key] for key in ("order", "step", "lot", "machine")}}
        elif draw < 0.8:
            yield {"order": {**dice.choice(scenario["orders"]), "id": f"NEW-{dice.getrandbits(32)}", "due": soon}}
        elif draw < 0.9:
            yield {"order": {**dice.choice(scenario["orders"]), "due": soon}}
        elif broken:
            yield {"machine_status": {"machine": broken, "state": "IDLE"}}
            broken = None
        else:
            broken = dice.choice(scenario["plant"]["machines"])["id"]
            yield {"machine_status": {"machine": broken, "state": "DOWN"}}
