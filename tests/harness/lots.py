"""Souza's lot-sizing instances as scenarios."""

from functools import cache

from harness.plants import at
from harness.process import Json
from harness.shops import expected

WEEKDAYS = ["MON", "TUE", "WED", "THU", "FRI"]
# By step and machine: the hours for each unit, and for a setup.
Times = dict[str, dict[str, list[float]]]


@cache
def lot_data() -> Json:
    return expected("lot-sizing")


def end_of_week(week: int) -> str:
    """Friday at 16:00; the first week is number 1."""
    return at(60 * (168 * (week - 1) + 104))


def weekly_plant(routes: dict[str, list[str]], times: Times, demand: dict[str, list[int]], min_lot: int) -> Json:
    """Machines that work 40 hours a week. Each week's demand for a product is an order with that week's deadline."""

    def step(name: str) -> Json:
        options = [
            {"machine": machine, "setup": f"{setup}h", "time_per_unit": f"{unit}h"}
            for machine, (unit, setup) in times[name].items()
        ]
        return {"id": name, "attached_setup": True, "options": options}

    machines = sorted({machine for options in times.values() for machine in options}, key=lambda name: int(name[1:]))
    plant = {
        "id": "machining",
        "objective": {"machine_time": 1},
        "calendars": [{"id": "days", "shifts": [{"days": WEEKDAYS, "start": "08:00", "end": "16:00"}]}],
        "machines": [{"id": machine, "calendar": "days"} for machine in machines],
        "routes": [{"product": name, "min_lot": min_lot, "steps": list(map(step, routes[name]))} for name in routes],
    }
    orders = [
        {"id": f"{product}-w{week}", "product": product, "quantity": quantity, "deadline": end_of_week(week)}
        for product, weeks in demand.items()
        for week, quantity in enumerate(weeks, 1)
        if quantity
    ]
    return {"plant": plant, "now": at(0), "orders": orders}


def lot_instance(name: str) -> Json:
    """A generated instance such as P/T1/D3/O2/L1, or the plant with the demand R4 or R6."""
    if name.startswith("R"):
        plant = lot_data()["plant"]
        demand = {product: [0, 0, 0, quantity] for product, quantity in plant["demand"][name].items()}
        return weekly_plant(plant["routes"], plant["times"], demand, 1)
    size_name, time_set, level, eligible, least = name.split("/")
    size = lot_data()["sizes"][size_name]
    times = {
        step: {f"k{machine}": [row[machine - 1] for row in size["times"][time_set][step]] for machine in machines}
        for step, machines in size["machines"][eligible].items()
    }
    return weekly_plant(size["routes"], times, size["demand"][level], size["min_lot"][least])


def set_up_instance(name: str) -> Json:
    """A small instance with the setups from which the published values start."""
    scenario = lot_instance(name)
    products = {step["id"]: route["product"] for route in scenario["plant"]["routes"] for step in route["steps"]}
    for machine in scenario["plant"]["machines"]:
        step = lot_data()["initial_setups"][name.split("/")[3]][machine["id"]]
        machine["set_up_for"] = {"product": products[step], "step": step}
    return scenario


def simple_bound(scenario: Json) -> float:
    """The hours that it takes if each step is one run on its best machine."""
    hours = 0.0
    for route in scenario["plant"]["routes"]:
        units = sum(order["quantity"] for order in scenario["orders"] if order["product"] == route["product"])
        for step in route["steps"] if units else []:
            hours += min(float(way["setup"][:-1]) + units * float(way["time_per_unit"][:-1]) for way in step["options"])
    return hours
