"""The shops of the published methods: their example files, their expected values, and more of their kind."""

import json
from collections.abc import Sequence
from datetime import datetime, timezone

from harness.plants import instant
from harness.process import ROOT, Json

EXAMPLES = ROOT / "deploy/examples"
Matrix = Sequence[Sequence[int]]


def example(name: str) -> Json:
    return json.loads((EXAMPLES / f"{name}.json").read_text())


def expected(name: str) -> Json:
    return json.loads((ROOT / f"tests/data/{name}.json").read_text())


def second(count: int) -> str:
    return instant(datetime.fromtimestamp(count, timezone.utc))


def seconds(stamp: str) -> int:
    return int(datetime.fromisoformat(stamp).timestamp())


def staged_shop(machines: Sequence[int], work: Matrix, setups: Sequence[Matrix] = ()) -> Json:
    """Jobs J1.. through stages of so many machines M1.., with work by job and stage, and setups by stage."""
    numbers = iter(range(1, sum(machines) + 1))
    stages = [[f"M{next(numbers)}" for _ in range(count)] for count in machines]

    def changeover(stage: int) -> Json:
        rows = enumerate(setups[stage] if setups else [], 1)
        entries = [{"from": f"J{i}", "to": f"J{j}", "time": time} for i, row in rows for j, time in enumerate(row, 1)]
        return {"id": str(stage), "entries": entries}

    def step(stage: int, time: int) -> Json:
        return {"id": str(stage + 1), "options": [{"machine": machine, "time": time} for machine in stages[stage]]}

    plant = {
        "id": "shop",
        "objective": {"makespan": 1},
        "machines": [{"id": name, "changeover": str(stage)} for stage, names in enumerate(stages) for name in names],
        "changeovers": [changeover(stage) for stage in range(len(stages))],
    }
    orders = [{"id": f"J{job}", "steps": [step(*at) for at in enumerate(times)]} for job, times in enumerate(work, 1)]
    return {"plant": plant, "now": second(0), "orders": orders}


def times_of(schedule: Json, field: str, jobs: Sequence[int]) -> list[list[int]]:
    """A row for each of the jobs, with that time of each of its steps."""
    rows = sorted(schedule["operations"], key=lambda row: int(row["step"]))
    return [[seconds(row[field]) for row in rows if row["order"] == f"J{job}"] for job in jobs]


def jobs_on(schedule: Json, machine: str) -> list[int]:
    return [int(row["order"][1:]) for row in schedule["operations"] if row["machine"] == machine]
