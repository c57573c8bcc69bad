"""Plants with a known answer for the planning meeting: one group that is slow, or one that is the bottleneck."""

import random
from collections import defaultdict
from datetime import datetime
from statistics import mean

from harness.plants import at
from harness.process import Json

GROUPS = ["saws", "lathes", "mills", "grinders", "benches"]
WEEKDAYS = ["MON", "TUE", "WED", "THU", "FRI"]
PRODUCTS = 6


def machines_of(group: str, count: int = 2) -> list[str]:
    return [f"{group}-{number}" for number in range(1, count + 1)]


def grouped_plant(dice: random.Random) -> Json:
    """Three groups of two machines that never close, and products that pass through all three."""

    def step(group: str) -> Json:
        minutes = dice.randint(2, 8)
        options = [{"machine": machine, "time_per_unit": f"{minutes}m"} for machine in machines_of(group)]
        return {"id": group, "options": options}

    return {
        "id": "shop",
        "machines": [{"id": machine, "group": group} for group in GROUPS[:3] for machine in machines_of(group)],
        "routes": [{"product": f"P{n}", "steps": [step(group) for group in GROUPS[:3]]} for n in range(PRODUCTS)],
    }


def true_minutes(plant: Json, order: Json, step: str, slow: str, dice: random.Random) -> float:
    """The slow group takes a quarter longer than its standards, and all work varies by 8%."""
    (route,) = (route for route in plant["routes"] if route["product"] == order["product"])
    (option, _), *_ = (listed["options"] for listed in route["steps"] if listed["id"] == step)
    standard: float = order["quantity"] * int(option["time_per_unit"].removesuffix("m"))
    return standard * (1.25 if step == slow else 1) * dice.lognormvariate(0, 0.08)


def order_book(prefix: str, count: int, dice: random.Random) -> list[Json]:
    return [
        {"id": f"{prefix}{number}", "product": f"P{number % PRODUCTS}", "quantity": dice.randint(5, 20)}
        for number in range(count)
    ]


def shop_with_a_past(seed: int, slow: str, orders: int = 30) -> Json:
    """Each group has done `orders` operations, and at every tenth somebody forgot to press Finish until next day."""
    dice = random.Random(seed)
    plant, done = grouped_plant(dice), order_book("done-", orders, dice)
    for number, order in enumerate(done):
        start: float = (number - orders) * 2500
        order["progress"] = []
        for group in GROUPS[:3]:
            is_forgotten = number % 10 == GROUPS.index(group)
            end = start + true_minutes(plant, order, group, slow, dice) + (900 if is_forgotten else 0)
            machine = dice.choice(machines_of(group))
            order["progress"].append({"step": group, "machine": machine, "start": at(start), "end": at(end)})
            start = end
    return {"plant": plant, "now": at(0), "orders": done + order_book("open-", 40, dice)}


def error_of_expected_ends(scenario: Json, schedule: Json, slow: str) -> float:
    """By how many minutes the orders miss the ends in the schedule on average, when the floor follows its sequences."""
    orders = {order["id"]: order for order in scenario["orders"]}
    free: dict[str, float] = defaultdict(float)
    expected = {}
    for row in sorted(schedule["operations"], key=lambda row: str(row["start"])):
        order, machine = row["order"], row["machine"]
        work = true_minutes(scenario["plant"], orders[order], row["step"], slow, random.Random(order + row["step"]))
        free[order] = free[machine] = max(free[order], free[machine]) + work
        expected[order] = (datetime.fromisoformat(row["end"]) - datetime.fromisoformat(at(0))).total_seconds() / 60
    return mean(abs(free[order] - end) for order, end in expected.items())


def bottleneck_shop(seed: int, orders: int, per_group: int = 2, overload: float = 1.3) -> tuple[Json, str]:
    """Five manned groups. The due dates ask one for `overload` of its day shift, and the others for 55% to 75%."""
    dice = random.Random(seed)
    bottleneck = dice.choice(GROUPS)
    asked = {group: overload if group == bottleneck else dice.uniform(0.55, 0.75) for group in GROUPS}
    usual_minutes = 90

    def step(group: str) -> Json:
        time = f"{round(usual_minutes * asked[group] * dice.uniform(0.5, 1.5))}m"
        options = [{"machine": machine, "time": time} for machine in machines_of(group, per_group)]
        return {"id": group, "options": options, "uses": [{"skill": f"run {group}"}]}

    def order(number: int) -> Json:
        days = 1.5 + number * usual_minutes / per_group / 480
        calendar_days = int(days) + int(days) // 5 * 2
        due = at(calendar_days * 1440 + days % 1 * 480)
        return {"id": f"O{number}", "due": due, "steps": [step(group) for group in dice.sample(GROUPS, len(GROUPS))]}

    places = [(group, machine) for group in GROUPS for machine in machines_of(group, per_group)]
    plant = {
        "id": "shop",
        "calendars": [{"id": "day", "shifts": [{"days": WEEKDAYS, "start": "08:00", "end": "16:00"}]}],
        "machines": [{"id": machine, "group": group, "calendar": "day"} for group, machine in places],
        "resources": [{"id": f"at {one}", "skills": [f"run {group}"], "calendar": "day"} for group, one in places],
    }
    return {"plant": plant, "now": at(0), "orders": [order(number) for number in range(orders)]}, bottleneck


def group_named_by(remedy: Json) -> str:
    name: str = remedy.get("group") or remedy.get("machine") or remedy.get("skill", "").removeprefix("run ")
    return name.split("-")[0]
