"""Public families that have no --format, posed as scenarios."""

import json
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path

from harness.peer import output_of
from harness.plants import MONDAY, instant
from harness.process import BUILD, Json


def job_shop(path: Path) -> Json:
    return json.loads(output_of(BUILD / "takt", "convert", path, "--format", "job-shop"))


def job_shop_with_due_dates(path: Path) -> Json:
    """As Essafi, Mati and Dauzère-Pérès (2008) set them: 1.3 times a job's work, with weights of 4, 2 and 1."""
    scenario = job_shop(path)
    scenario["plant"]["objective"] = {"tardiness": 1}
    orders, now = scenario["orders"], datetime.fromisoformat(scenario["now"])
    for place, order in enumerate(orders):
        work = sum(int(step["options"][0]["time"].removesuffix("s")) for step in order["steps"])
        order["due"] = instant(now + timedelta(seconds=work * 13 // 10))
        order["weight"] = {0: 4, 4: 1}.get(place * 5 // len(orders), 2)
    return scenario


def job_shop_without_buffers(path: Path) -> Json:
    scenario = job_shop(path)
    scenario["plant"]["machines"] = [machine | {"buffer": 0} for machine in scenario["plant"]["machines"]]
    return scenario


def flow_line_with_due_dates(path: Path) -> Json:
    """The file has the numbers of jobs and machines, each job's due date, and then each job's times."""
    jobs, stations, *numbers = map(int, path.read_text().split())
    machines = [f"M{station + 1}" for station in range(stations)]

    def order(job: int) -> Json:
        times = numbers[jobs + job * stations :]
        steps = [
            {"id": name, "options": [{"machine": name, "time": f"{time}s"}]} for name, time in zip(machines, times)
        ]
        return {"id": f"J{job + 1}", "due": instant(MONDAY + timedelta(seconds=numbers[job])), "steps": steps}

    plant = {
        "id": "line",
        "machines": [{"id": name} for name in machines],
        "lines": [{"id": "line", "machines": machines}],
    }
    orders = [order(job) for job in range(jobs)]
    return {"plant": plant | {"objective": {"tardiness": 1}}, "now": instant(MONDAY), "orders": orders}


POSED: dict[str, Callable[[Path], Json]] = {
    "job-shop-tardiness": job_shop_with_due_dates,
    "flow-shop-tardiness": flow_line_with_due_dates,
    "job-shop-blocking": job_shop_without_buffers,
}
