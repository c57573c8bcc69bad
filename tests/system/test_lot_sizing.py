"""Lot sizing with the real CBC: the formulations and their methods, a solver that dies or hangs, and the daemon."""

import json
import os
import re
import shutil
import signal
import time
from pathlib import Path

import pytest
from harness.lots import end_of_week, lot_data, lot_instance, set_up_instance, simple_bound, weekly_plant
from harness.plants import at, small_shop
from harness.process import BUILD, PATIENCE_SECONDS, run

# No plan of this one meets the simple bound, so no search ends early.
TIGHT = "M/T1/D3/O1/L1"


def two_steps():
    """Cutting 30 takes 16 h and turning them 32 h, so the lathe must work in both weeks: on one setup, if it lasts."""
    times = {"cut": {"k1": [0.5, 1]}, "turn": {"k2": [1, 2]}}
    return weekly_plant({"shaft": ["cut", "turn"]}, times, {"shaft": [10, 20]}, 2)


@pytest.fixture
def solve(takt):
    def solve(scenario, *options):
        solved = takt("solve", "-", "-o", "-", "--threads", 1, *options, stdin=json.dumps(scenario))
        assert solved.returncode == 0, solved.stderr
        plan = json.loads(solved.stdout)
        assert not plan.get("unplanned")
        return plan

    return solve


def program_value(plan):
    return float(re.search(r"has a solution of ([\d.]+)", plan["warnings"][-1])[1])


def solvers_of(parent):
    for status in Path("/proc").glob("[0-9]*/stat"):
        try:
            fields = status.read_text().split()
        except OSError:
            continue
        if fields[1] == "(takt-cbc)" and fields[2] != "Z" and int(fields[3]) == parent:
            yield int(fields[0])


def catch_solver(parent):
    """Stops a child of the process in mid-solve, and gives its id. Nothing tells of a child, so this has to look."""
    give_up = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < give_up:
        for child in solvers_of(parent):
            try:
                os.kill(child, signal.SIGSTOP)
                return child
            except ProcessLookupError:
                continue
        time.sleep(0.002)
    raise TimeoutError("no solver was started")


@pytest.mark.parametrize("name", ["P/T1/D3/O2/L1", "M/T1/D1/O1/L2", "G/T2/D2/O3/L1", "R4"])
def test_auto_meets_the_bound_where_that_is_known_to_be_possible(solve, name):
    scenario = lot_instance(name)
    figures = solve(scenario, "--work", 20_000_000)["kpis"]
    assert figures["past_deadline"] == 0
    assert figures["objective"] == pytest.approx(simple_bound(scenario), abs=0.005)


def test_auto_beats_the_reference_on_a_tight_instance(solve):
    figures = solve(lot_instance(TIGHT), "--work", 2_000_000)["kpis"]
    assert figures["past_deadline"] == 0
    assert figures["objective"] < lot_data()["instances"][TIGHT]["reference"]


@pytest.mark.parametrize("formulation", ["compact", "fjs-ls", "tsp-fjs", "glsp-fjs"])
def test_each_formulation_carries_a_setup_into_the_next_week(solve, formulation):
    # GLSP-FJS has each machine hold a setup from the start, and gives one only with a lot, for which the lathe has no
    # parts yet.
    scenario = two_steps()
    scenario["plant"]["machines"][1]["set_up_for"] = {"product": "shaft", "step": "turn"}
    plan = solve(scenario, "--method", "mip", "--formulation", formulation, "--time", "30s")
    assert plan["kpis"]["objective"] == pytest.approx(46)
    assert plan["kpis"]["past_deadline"] == 0
    # TSP-FJS may start with any setup for free.
    assert program_value(plan) == (45 if formulation == "tsp-fjs" else 46)
    assert plan["kpis"]["lower_bound"] == pytest.approx(program_value(plan))


@pytest.mark.parametrize("formulation, published", [("fjs-ls", 48.5), ("tsp-fjs", 48.5)])
def test_the_printed_formulations_give_the_published_value(solve, formulation, published):
    options = ["--method", "mip", "--formulation", formulation, "--work", 20_000_000]
    plan = solve(set_up_instance("P/T1/D1/O2/L1"), *options)
    assert program_value(plan) == pytest.approx(published, abs=0.05)


def test_the_program_is_written_as_an_lp_file(solve, tmp_path):
    solve(two_steps(), "--method", "mip", "--time", 0, "--write-lp", tmp_path / "lots.lp")
    text = (tmp_path / "lots.lp").read_text()
    assert re.findall(r"(?m)^\S.*", text) == ["Minimize", "Subject To", "Bounds", "General", "End"]
    assert "+ 0.5 q_j1_k1_t1" in text and "+ 2 s_j2_k2_t2" in text
    assert ": - 1 q_j2_k2_t1 <= -10\n" in text


@pytest.mark.parametrize("partition", ["HT1", "HT2", "HT3", "HK1", "HK2", "HJ1", "HI1"])
def test_relax_and_fix_solves_a_small_instance_by_each_partition(solve, partition):
    plan = solve(lot_instance("P/T2/D1/O2/L1"), "--method", "relax-and-fix", "--partition", partition, "--time", "50s")
    assert plan["warnings"][-1].endswith(f"steps of {partition}")
    assert plan["kpis"]["past_deadline"] == 0
    assert 61.18 - 1e-6 <= plan["kpis"]["objective"] <= program_value(plan) + 0.005 < 1.1 * 61.18


@pytest.mark.parametrize("partition", ["product", "period", "machine"])
def test_fix_and_optimize_gains_by_each_partition(solve, partition):
    # So little work leaves the annealing no time, and the solver one node for each block.
    options = ["--method", "fix-and-optimize", "--partition", partition, "--work", 1]
    scenario = lot_instance("M/T2/D2/O1/L1")
    plan = solve(scenario, *options)
    assert re.match(r"fix-and-optimize: [1-9]\d* of \d+ blocks gained", plan["warnings"][-1])
    assert plan["kpis"]["objective"] < solve(scenario, "--time", 0)["kpis"]["objective"]
    assert plan["kpis"]["past_deadline"] == 0


@pytest.mark.parametrize(
    "scenario, options, error",
    [
        (small_shop(), ["--method", "mip"], "none to size; expected an open order on a route with min_lot"),
        (two_steps(), ["--method", "mip", "--formulation", "fjs"], 'formulation: "fjs" does not fit the method'),
        (two_steps(), ["--method", "relax-and-fix", "--partition", "HT4"], 'partition: "HT4" does not fit the method'),
        (two_steps(), ["--partition", "HT1"], "--partition: the method auto has no use for it"),
        (two_steps(), ["--write-lp", "lots.lp"], "expected --method mip"),
    ],
)
def test_an_option_that_does_not_fit_is_refused(takt, scenario, options, error):
    refused = takt("solve", "-", *options, stdin=json.dumps(scenario))
    assert refused.returncode == 2 and error in refused.stderr


def test_a_missing_solver_leaves_the_heuristics_plan(tmp_path):
    alone = shutil.copy(BUILD / "takt", tmp_path)
    plan = json.loads(run(alone, "solve", "-", "-o", "-", "--method", "mip", stdin=json.dumps(two_steps())).stdout)
    assert "takt-cbc cannot be started: No such file or directory" in plan["warnings"][-1]
    assert plan["kpis"]["objective"] == pytest.approx(48)


def test_a_solver_that_hangs_is_killed_at_the_deadline(spawn, takt, tmp_path):
    scenario, plan = tmp_path / "scenario.json", tmp_path / "plan.json"
    scenario.write_text(json.dumps(lot_instance(TIGHT)))
    solving = spawn(BUILD / "takt", "solve", scenario, "--method", "mip", "--time", "2s", "-o", plan)
    child = catch_solver(solving.pid)
    assert solving.wait() == 0
    assert not Path(f"/proc/{child}").exists()
    assert takt("check", scenario, plan).returncode == 0


def test_the_daemon_sizes_lots_and_takes_a_rush_order(open_site):
    site = open_site(lot_instance(TIGHT), optimize=True)
    first = site.client.heard("plan")[0]["kpis"]["objective"]
    assert site.client.wait_for("plan", lambda plan: plan["kpis"]["objective"] < first)["kpis"]["past_deadline"] == 0
    site.client.apply({"order": {"id": "rush", "product": "i1", "quantity": 2, "deadline": end_of_week(3)}})
    assert "rush" in {row["order"] for row in site.daemon.schedule()["operations"]}


def lots_of(plan, step):
    return [(row["order"], row["lot"], row["quantity"]) for row in plan["operations"] if row["step"] == step]


def test_after_a_breakdown_lots_are_cut_so_as_to_be_least_late(open_site):
    times = {"cut": {"k1": [1, 1]}, "turn": {"k2": [1, 1]}}
    scenario = weekly_plant({"shaft": ["cut", "turn"]}, times, {"shaft": [18]}, 1)
    del scenario["plant"]["calendars"]
    scenario["plant"]["machines"] = [{"id": "k1"}, {"id": "k2"}]
    scenario["orders"][0]["deadline"] = at(60 * 40)
    site = open_site(scenario, optimize=True)
    assert lots_of(site.daemon.schedule(), "cut") == [("shaft-w1", 1, 18)]

    # The floor cuts only six, and starts another four. Then the saw stops for 30 hours, with two of those to go.
    cutting = {"order": "shaft-w1", "step": "cut", "machine": "k1"}
    repaired = site.client.apply(
        {"time": at(60), "started": {**cutting, "lot": 1, "quantity": 6}},
        {"time": at(60 * 7), "finished": {**cutting, "lot": 1}},
        {"time": at(60 * 7), "started": {**cutting, "lot": 2, "quantity": 4}},
        {"time": at(60 * 9), "machine_status": {"machine": "k1", "state": "DOWN", "until": at(60 * 39)}},
    )
    # The running lot ends at hour 41, and twelve shafts are then still to be turned: at best by hour 53.
    assert repaired["kpis"]["past_deadline"] > 13 * 3600
    site.client.wait_for("plan", lambda plan: plan["kpis"]["past_deadline"] == 13 * 3600)
    plan = site.daemon.schedule()
    assert lots_of(plan, "cut")[0] == ("shaft-w1", 2, 4)
    assert sum(quantity for _, _, quantity in lots_of(plan, "cut")) == 12
    assert lots_of(plan, "turn")[0] == ("shaft-w1", 1, 6)
    assert any("ends 13h after its deadline" in warning for warning in plan["warnings"])
    site.check()
