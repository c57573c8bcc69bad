"""OR-Tools CP-SAT, in an environment of its own, and what it takes to give it a plant."""

import json
import subprocess
import sys
from pathlib import Path

from harness.process import BUILD, ROOT, Json

SCRIPTS = ROOT / "tests/bench/peer"
ENVIRONMENT = BUILD / "peer"
PACKAGES = ["pyjobshop==0.0.9", "ortools==9.15.6755", "matplotlib"]
THREADS = 2
Curve = list[tuple[float, float]]


def output_of(*command: object) -> str:
    return subprocess.run([str(word) for word in command], check=True, stdout=subprocess.PIPE, text=True).stdout


def run_script(name: str, *arguments: object) -> str:
    if not (ENVIRONMENT / "installed").exists():
        output_of(sys.executable, "-m", "venv", ENVIRONMENT)
        output_of(ENVIRONMENT / "bin/pip", "install", *PACKAGES)
        (ENVIRONMENT / "installed").touch()
    return output_of(ENVIRONMENT / "bin/python", SCRIPTS / name, *arguments)


def cp_sat(scenario: Path, seconds: float, *options: str) -> Curve:
    """The time and the objective of each plan that it finds."""
    found: Curve = json.loads(run_script("cp_sat.py", scenario, seconds, THREADS, *options))
    return found


def simplified_plant(path: Path) -> Json:
    """Without calendars and crews: PyJobShop's setups can neither pause over a break nor hold a resource."""
    scenario: Json = json.loads(output_of(BUILD / "takt", "convert", path))
    plant = scenario["plant"]
    for holder, keys in [(plant, ["calendars", "resources"]), (scenario, ["downtimes"])]:
        for key in keys:
            holder.pop(key, None)
    for machine in plant["machines"]:
        machine.pop("calendar", None)
    for step in (step for route in plant["routes"] for step in route["steps"]):
        step.pop("uses", None)
    return scenario
