"""Solves a canonical Takt scenario with OR-Tools CP-SAT through PyJobShop, and prints each plan that it finds.

Usage: cp_sat.py SCENARIO SECONDS THREADS [--first]

It prints one JSON list of [seconds, objective] pairs, in Takt's units. The clock starts once the model is built.
It models what the benchmark formats need, and plants without calendars, downtimes or crews for setups.
"""

import json
import math
import sys
from datetime import datetime
from itertools import pairwise, permutations
from pathlib import Path
from typing import Any, NamedTuple

from ortools.sat.python import cp_model  # type: ignore[import]
from pyjobshop import Model  # type: ignore[import]
from pyjobshop.solvers.ortools import CPModel  # type: ignore[import]

Json = Any
# CP-SAT takes whole weights.
WEIGHT_SCALE = 100


class Visit(NamedTuple):
    """A task that may run on a machine."""

    task: Any
    family: str
    kind: tuple[str, str]
    setup: int


def seconds(duration: str | None) -> float:
    return float(duration.removesuffix("s")) if duration else 0


def instant(text: str) -> int:
    return int(datetime.fromisoformat(text).timestamp())


class Translation:
    def __init__(self, scenario: Json) -> None:
        self.plant = scenario["plant"]
        self.now = instant(scenario["now"])
        self.model = Model()
        self.machines = {machine["id"]: self.model.add_machine() for machine in self.plant.get("machines", [])}
        self.resources = {r["id"]: self.model.add_renewable(r["capacity"]) for r in self.plant.get("resources", [])}
        self.visits: dict[str, list[Visit]] = {name: [] for name in self.machines}
        self.blocks = any(machine.get("buffer") == 0 for machine in self.plant.get("machines", []))
        self.binds = self.blocks
        routes = {route["product"]: route for route in self.plant.get("routes", [])}
        for order in scenario["orders"]:
            self.add_order(order, order if order.get("steps") else routes[order["product"]])
        for machine in self.plant.get("machines", []):
            self.add_setups(machine)
        # Lots that block or cannot wait keep their order anyway.
        for line in [] if self.binds else self.plant.get("lines", []):
            for first, second in pairwise(line["machines"]):
                self.model.add_same_sequence(self.machines[first], self.machines[second])
        weights = self.plant.get("objective") or {"tardiness": 1, "setup_time": 0.2, "flow_time": 0.01}
        self.scale = WEIGHT_SCALE if len(weights) > 1 else 1
        if not self.model.constraints.setup_times:
            # PyJobShop refuses a weight on setups that do not exist.
            weights = {name: weight for name, weight in weights.items() if name != "setup_time"}
        names = {name: f"weight_total_{name}" for name in weights} | {"makespan": "weight_makespan"}
        self.model.set_objective(**{names[name]: round(weight * self.scale) for name, weight in weights.items()})

    def add_order(self, order: Json, route: Json) -> None:
        due = instant(order["due"]) - self.now if "due" in order else None
        job = self.model.add_job(weight=round(order.get("weight", 1)), due_date=due)
        steps = route["steps"]
        tasks = {
            step["id"]: self.model.add_task(job, allow_idle=self.blocks and step is not steps[-1]) for step in steps
        }
        for step in steps:
            uses = step.get("uses", [])
            for option in step["options"]:
                work = seconds(option.get("time")) + order.get("quantity", 1) * seconds(option.get("time_per_unit"))
                machines = [self.machines[option["machine"]]] if "machine" in option else []
                demands = [0] * len(machines) + [round(use.get("amount", 1)) for use in uses]
                held = machines + [self.resources[use["resource"]] for use in uses]
                self.model.add_mode(tasks[step["id"]], held, math.ceil(work), demands)
                if machines:
                    product = order.get("product", order["id"])
                    family = step.get("family") or order.get("family") or route.get("family") or product
                    visit = Visit(tasks[step["id"]], family, (product, step["id"]), round(seconds(option.get("setup"))))
                    self.visits[option["machine"]].append(visit)
        by_id = {step["id"]: step for step in steps}
        links = [(by_id[earlier], step) for step in steps for earlier in step.get("after", [])]
        for earlier, later in links or list(pairwise(steps)):
            is_tight = self.blocks or "max_wait" in earlier
            self.binds |= is_tight
            link = self.model.add_end_at_start if is_tight else self.model.add_end_before_start
            link(tasks[earlier["id"]], tasks[later["id"]])

    def add_setups(self, machine: Json) -> None:
        table: Json = next((t for t in self.plant.get("changeovers", []) if t["id"] == machine.get("changeover")), {})
        times = {(entry.get("from", ""), entry["to"]): seconds(entry.get("time")) for entry in table.get("entries", [])}
        visits, resource = self.visits[machine["id"]], self.machines[machine["id"]]
        first_setups = [visit.setup + round(times.get(("", visit.family), 0)) for visit in visits]
        if any(first_setups):
            # PyJobShop has no setup before a machine's first task, so a task of no length stands there.
            origin = self.model.add_task(latest_start=0)
            self.model.add_mode(origin, resource, 0)
            for visit, setup in zip(visits, first_setups):
                self.model.add_setup_time(resource, origin, visit.task, setup)
        for before, after in permutations(visits if table or any(first_setups) else [], 2):
            usual = 0 if before.family == after.family else seconds(table.get("default"))
            setup = round(times.get((before.family, after.family), usual)) + (before.kind != after.kind) * after.setup
            if setup:
                self.model.add_setup_time(resource, before.task, after.task, setup)


class Recorder(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    def __init__(self, scale: int) -> None:
        super().__init__()
        self.scale = scale
        self.found: list[tuple[float, float]] = []

    def on_solution_callback(self) -> None:
        self.found.append((self.wall_time, self.objective_value / self.scale / 3600))


def main() -> None:
    translation = Translation(json.loads(Path(sys.argv[1]).read_text()))
    model = CPModel(translation.model.data()).model
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = float(sys.argv[2])
    solver.parameters.num_workers = int(sys.argv[3])
    solver.parameters.stop_after_first_solution = "--first" in sys.argv
    recorder = Recorder(translation.scale)
    status = solver.solve(model, recorder)
    if status in (cp_model.INFEASIBLE, cp_model.MODEL_INVALID):
        sys.exit(f"CP-SAT calls the model {solver.status_name(status)}")
    print(json.dumps(recorder.found))


if __name__ == "__main__":
    main()
