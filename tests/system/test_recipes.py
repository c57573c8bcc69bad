"""Each recipe of docs/recipes.md has the result that the page states."""

import json
import re
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Any

import pytest
from harness.process import ROOT

RECIPES = ROOT / "deploy/examples/recipes"
Message = dict[str, Any]
Solve = Callable[[str], Message]


@pytest.fixture
def solve(takt: Callable[..., Any], tmp_path: Path) -> Solve:
    def solve(name: str) -> Message:
        done = takt("solve", RECIPES / f"{name}.json", "--work", 20000, "--threads", 1, "-o", tmp_path / "plan.json")
        assert done.returncode == 0, done.stderr
        plan = json.loads((tmp_path / "plan.json").read_text())
        assert (plan["unplanned"], plan["warnings"]) == ([], [])
        return plan

    return solve


def clock(instant: str) -> str:
    return datetime.fromisoformat(instant).strftime("%a %H:%M")


def span(entry: Message) -> str:
    return f"{clock(entry['start'])} to {clock(entry['end'])}"


def by_order(plan: Message) -> dict[str, Message]:
    return {row["order"]: row for row in plan["operations"]}


def turns(row: Message) -> list[str]:
    return [f"{turn['resource']} {span(turn)}" for turn in row["assignments"]]


def test_the_page_names_every_recipe() -> None:
    named = set(re.findall(r"In `(.+?\.json)`", (ROOT / "docs/recipes.md").read_text()))
    assert named == {path.name for path in RECIPES.iterdir()}


def test_sick_days(solve: Solve) -> None:
    rows = by_order(solve("sick-days"))
    assert turns(rows["gate"]) == ["Owen Mon 07:00 to Mon 13:00"]
    assert turns(rows["ladder"]) == ["Marta Wed 07:00 to Wed 11:00"]


def test_a_crew_by_shift(solve: Solve) -> None:
    early = "early-crew Mon 06:00 to Mon 14:00"
    assert sorted(map(turns, solve("crew-by-shift")["operations"])) == [
        [early, "late-crew Mon 14:00 to Mon 16:00"],
        [early, "late-crew Mon 14:00 to Mon 16:00"],
        [early, "late-crew Mon 16:00 to Mon 18:00"],
    ]


def test_subcontracting(solve: Solve) -> None:
    away = [row for row in solve("subcontracting")["operations"] if "machine" not in row]
    assert [(row["start"], row["end"]) for row in away] == [("2027-01-07T12:00:00Z", "2027-01-13T12:00:00Z")]


def test_moulds(solve: Solve) -> None:
    plan = solve("moulds")
    assert [(row["order"], row["machine"], row["quantity"], span(row)) for row in plan["operations"]] == [
        ("white-lids", "press-2", 1200, "Mon 06:00 to Mon 08:00"),
        ("black-lids", "press-2", 1200, "Mon 08:15 to Mon 10:15"),
    ]
    assert plan["kpis"]["setup_time"] == 15 * 60


def test_a_furnace(solve: Solve) -> None:
    assert {order: (row["load"], span(row)) for order, row in by_order(solve("furnace")).items()} == {
        "gears": (1, "Mon 06:30 to Mon 12:30"),
        "shafts": (1, "Mon 06:30 to Mon 12:30"),
        "springs": (2, "Mon 13:30 to Mon 19:30"),
    }


def test_tanks(solve: Solve) -> None:
    rows = solve("tanks")["operations"]
    cooked, filled = ({row["lot"]: row for row in rows if row["step"] == step} for step in ("cook", "fill"))
    assert sorted(filled) == [1, 2, 3]
    for lot, fill in filled.items():
        assert cooked[lot]["leave"] == fill["end"]
        age = datetime.fromisoformat(fill["end"]) - datetime.fromisoformat(cooked[lot]["end"])
        assert age.total_seconds() <= 4 * 3600
    assert [row["machine"] for row in rows if row.get("cleaning")] == ["filler"]
    assert clock(max(row["end"] for row in rows)) == "Mon 18:00"


def test_a_bill_of_several_levels(solve: Solve) -> None:
    plan = solve("bill-of-materials")
    assert span(by_order(plan)["wheels"]) == "Tue 06:00 to Tue 07:00"
    assert span(by_order(plan)["trolleys"]) == "Tue 07:00 to Tue 09:00"
    assert plan["purchases"] == [
        {"material": "bearing", "quantity": 50, "needed": "2027-01-05T06:00:00Z", "order_by": plan["now"]}
    ]
