"""The published methods give the published values, and say so where a plant does not fit them."""

import json
import math
import random

import pytest
from harness.shops import EXAMPLES, example, expected, jobs_on, second, staged_shop, times_of

LINES, CALENDER, HYBRID = expected("flow-lines"), expected("calender")["months"], expected("hybrid-shops")
STAGE_METHODS = ["lpt-stages", "total", "sct", "sct-lpst", "sct-queue"]


@pytest.fixture
def solve(takt):
    def solve(scenario, *options):
        solved = takt("solve", "-", "-o", "-", "--time", "0", *options, stdin=json.dumps(scenario))
        assert solved.returncode == 0, solved.stderr
        return json.loads(solved.stdout)

    return solve


def sequence(jobs):
    return "--sequence", ",".join(f"J{job}" for job in jobs)


def flow_line(work, setups=()):
    scenario = staged_shop([1] * len(work[0]), work, setups)
    scenario["plant"]["lines"] = [{"id": "line", "machines": [entry["id"] for entry in scenario["plant"]["machines"]]}]
    return scenario


@pytest.mark.parametrize("variant", LINES["lines"])
def test_given_reproduces_santos(solve, variant):
    line, values = example(f"flow-line-{variant}"), LINES["lines"][variant]
    plan = solve(line, "--method", "given", *sequence(range(1, 6)))
    assert times_of(plan, "leave", range(1, 6)) == values["published_departures"]
    assert times_of(plan, "start", range(1, 6)) == values["starts"]
    other = [4, 3, 1, 5, 2]
    assert times_of(solve(line, *sequence(other)), "leave", other) == values["departures_of_4_3_1_5_2"]


def test_a_buffer_never_holds_more_than_its_places(solve):
    line = flow_line(LINES["two_place_buffer"]["work"])
    line["plant"]["machines"][0]["buffer"] = 2
    assert times_of(solve(line, "--method", "given"), "leave", range(1, 8)) == LINES["two_place_buffer"]["departures"]


def by_recurrence(jobs, work, setups, releases, buffers, no_wait):
    """Starts and departures by position, from one recurrence for all of Santos's constraints."""
    machines = range(len(work[0]))
    starts, leaves = [], []
    for position, job in enumerate(jobs):
        free = [leaves[-1][k] + setups[k][jobs[position - 1]][job] if position else 0 for k in machines]
        ready = [max(free[k], releases[job][k]) for k in machines]
        if no_wait:
            ready[0] = max(ready[k] - sum(work[job][:k]) for k in machines)
        start, leave = [], []
        for k in machines:
            start.append(max(ready[k], leave[-1] if k else 0))
            places = buffers[k] if k + 1 in machines else None
            room = ready[k + 1] if places == 0 else starts[-places][k + 1] if places and places <= position else 0
            leave.append(max(start[k] + work[job][k], room))
        starts.append(start)
        leaves.append(leave)
    return starts, leaves


@pytest.mark.parametrize("seed", range(40))
def test_given_times_any_mix_of_constraints(solve, seed):
    dice = random.Random(seed)
    count, machines = dice.randint(3, 8), dice.randint(2, 5)

    def matrix(rows, columns, least, most):
        return [[dice.randint(least, most) for _ in range(columns)] for _ in range(rows)]

    work, releases = matrix(count, machines, 1, 12), matrix(count, machines, 0, dice.choice([0, 40]))
    setups = [matrix(count, count, 0, dice.choice([0, 9])) for _ in range(machines)]
    buffers, no_wait = [dice.choice([None, 0, 0, 1, 2]) for _ in range(machines)], seed % 3 == 0
    line = flow_line(work, setups)
    for machine, places in zip(line["plant"]["machines"], buffers):
        machine.update({} if places is None else {"buffer": places})
    for order, times in zip(line["orders"], releases):
        for step, time in zip(order["steps"], times):
            step.update({"release": second(time)}, **{"max_wait": 0} if no_wait else {})
    jobs = dice.sample(range(count), count)
    numbers = [job + 1 for job in jobs]
    plan = solve(line, *sequence(numbers))
    timed = times_of(plan, "start", numbers), times_of(plan, "leave", numbers)
    assert timed == by_recurrence(jobs, work, setups, releases, buffers, no_wait)


def test_the_table_has_setup_start_end_and_departure(takt):
    def rows(variant):
        table = takt("solve", EXAMPLES / f"flow-line-{variant}.json", "--method", "given").stdout
        return [line.split() for line in table.splitlines()]

    assert "M2 J2 2 1 1 5 8 8 11 11".split() in rows("sequence-setup")
    assert "M1 J5 1 1 1 10 11 14".split() in rows("blocking")


def test_a_sequence_names_known_orders_once_and_may_stop_early(takt, solve):
    line = EXAMPLES / "flow-line-permutation.json"
    for words, fault in [("J1,J9", 'unknown order "J9"'), ("J1,J2,J1", '"J1" is named twice')]:
        refused = takt("solve", line, "--sequence", words)
        assert refused.returncode == 2 and fault in refused.stderr
    plan = solve(example("flow-line-permutation"), *sequence([4, 2]))
    assert jobs_on(plan, "M4") == [4, 2, 1, 3, 5]
    assert "2 of the 5 orders" in plan["warnings"][0]


def test_completion_is_discounted_at_the_plants_rate(takt, solve):
    line = example("flow-line-permutation")
    assert "discounted_completion" not in solve(line, "--method", "given")["kpis"]
    line["plant"]["discount_rate"], line["orders"][0]["weight"] = 360, 3
    total = sum(weight * (1 - math.exp(-0.1 * end)) for weight, end in zip([3, 1, 1, 1, 1], [17, 18, 21, 24, 25]))
    assert solve(line, "--method", "given")["kpis"]["discounted_completion"] == pytest.approx(total)
    line["plant"]["discount_rate"] = -1
    assert "discount_rate: -1" in takt("solve", "-", stdin=json.dumps(line)).stderr


@pytest.mark.parametrize("month", CALENDER)
def test_the_single_machine_methods_reproduce_flizicoski(solve, month):
    scenario, methods = example(f"calender-{month}"), CALENDER[month]["methods"]
    for method, values in methods.items():
        plan = solve(scenario, "--method", method)
        assert jobs_on(plan, "calender") == [int(job) for job in values["sequence"].split()], method
        figures = [plan["kpis"][name] for name in ("tardiness", "late_orders", "makespan")]
        assert figures == [60 * values["tardiness"], values["late"], 60 * values["makespan"]], method
    assert solve(scenario)["kpis"]["tardiness"] <= 60 * min(values["tardiness"] for values in methods.values())


@pytest.mark.parametrize("name", HYBRID["shops"])
def test_the_stage_methods_reproduce_fuchigami(solve, name):
    shop = HYBRID["shops"][name]
    scenario = staged_shop(shop["machines"], shop["work"], shop["setups"])
    first_plan = solve(scenario)
    for method, values in shop["methods"].items():
        plan = solve(scenario, "--method", method)
        assert [jobs_on(plan, machine["id"]) for machine in scenario["plant"]["machines"]] == values["sequences"]
        assert [list(ends) for ends in zip(*times_of(plan, "end", range(1, len(shop["work"]) + 1)))] == values["ends"]
        assert first_plan["kpis"]["makespan"] <= plan["kpis"]["makespan"]


def test_total_gives_the_order_of_the_worked_example(solve):
    worked = HYBRID["worked_example"]
    setups = [[max(0, total - 1) for total in row] for row in worked["totals"]]
    assert jobs_on(solve(staged_shop([1], [[1]] * 4, [setups]), "--method", "total"), "M1") == worked["order"]


@pytest.mark.parametrize("method", STAGE_METHODS)
def test_a_stage_method_goes_on_from_a_live_state(solve, method):
    shop = staged_shop([2, 1], [[50, 10], [5, 10], [20, 10], [9, 10]])
    shop["now"] = second(10)
    shop["orders"][0]["progress"] = [{"step": "1", "machine": "M1", "start": second(0)}]
    shop["orders"][1]["progress"] = [{"step": "1", "machine": "M2", "start": second(0), "end": second(5)}]
    shop["orders"][3]["release"] = second(25)
    shop["downtimes"] = [{"machine": "M3", "start": second(10), "end": second(15)}]
    plan = solve(shop, "--method", method)
    assert [jobs_on(plan, machine) for machine in ("M1", "M2", "M3")] == [[1], [3, 4], [2, 3, 4, 1]]
    assert times_of(plan, "end", range(1, 5)) == [[50, 60], [25], [30, 40], [39, 50]]


def against_the_flow():
    shop = staged_shop([1, 1], [[1, 1], [1, 1]])
    shop["orders"][1]["steps"].reverse()
    return shop


@pytest.mark.parametrize(
    "method, scenario, feature",
    [
        ("best-first-job", example("hybrid-line"), 'order "J1" has several steps'),
        ("late-job-swap", staged_shop([2], [[1]]), 'several machines, such as "M1" and "M2"'),
        ("sct", example("flow-line-blocking"), 'machine "M1" can be blocked (buffer)'),
        ("total", example("flow-line-no-wait"), "(max_wait)"),
        ("sct-lpst", example("flow-line-permutation"), "no overtaking (lines)"),
        ("lpt-stages", against_the_flow(), "do not all flow one way"),
    ],
)
def test_a_method_names_the_feature_in_its_way(takt, method, scenario, feature):
    refused = takt("solve", "-", "--method", method, stdin=json.dumps(scenario))
    assert refused.returncode == 2 and feature in refused.stderr


def test_compare_ranks_the_methods_that_fit_and_writes_the_best_plan(takt, tmp_path):
    august, best = EXAMPLES / "calender-august.json", tmp_path / "best.json"
    compared = takt("compare", august, "--time", "0", "-o", best)
    assert compared.returncode == 0, compared.stderr
    heading, table, *_ = compared.stdout.split("\n\n")
    rows = {words[0]: words[1:] for words in map(str.split, table.splitlines()[1:])}
    assert "minutes" in heading and {"auto", "given", *CALENDER["august"]["methods"]} <= rows.keys()
    assert rows["edd"][2:7] == ["15307", "612.3", "23", "92%", "5011"]
    objectives = [float(row[0]) for row in rows.values()]
    assert objectives == sorted(objectives)
    assert json.loads(best.read_text())["kpis"]["objective"] == pytest.approx(objectives[0], rel=1e-5)

    _, table, misfits = takt("compare", EXAMPLES / "hybrid-line.json", "--time", "0").stdout.split("\n\n")
    assert all(method in table for method in STAGE_METHODS)
    assert "late-job-swap" not in table and "late-job-swap" in misfits and "several steps" in misfits
