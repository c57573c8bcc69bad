"""The published plants and methods in the daemon."""

import json

import pytest
from harness.plants import at, job, queue, shafts, small_shop
from harness.shops import EXAMPLES, example, expected

PLANTS = [(f"flow-line-{variant}", "given") for variant in expected("flow-lines")["lines"]] + [
    ("calender-july", "mdd"),
    ("calender-august", "late-job-swap"),
    ("calender-september", "best-first-job"),
    ("hybrid-line", "sct"),
    ("hybrid-five-jobs", "total"),
]


def orders_on(site, machine):
    return "".join(order for order, _ in queue(site.client.latest(f"dispatch/{machine}")))


@pytest.mark.parametrize("name, method", PLANTS)
def test_a_published_plant_is_planned_by_its_method_and_worked_off(open_site, takt, name, method):
    site = open_site(example(name), settings=f'method = "{method}"')
    solved = json.loads(takt("solve", EXAMPLES / f"{name}.json", "--method", method, "-o", "-").stdout)
    assert site.daemon.schedule()["operations"] == solved["operations"]

    reports = []
    for row in solved["operations"]:
        what = {field: row[field] for field in ("order", "step", "machine")}
        reports += [{"time": row["start"], "started": what}, {"time": row["end"], "finished": what}]
    reports.sort(key=lambda report: (report["time"], "started" in report))
    third = len(reports) // 3
    for part in reports[:third], reports[third:-third], reports[-third:]:
        site.client.apply(*part)
        site.check()
        plan = site.daemon.schedule()
        assert not plan.get("unplanned") and not any("planned by auto" in text for text in plan.get("warnings", []))
    assert not plan.get("operations")


def test_the_plan_follows_the_method_beyond_the_frozen_window(open_site):
    sizes = {"A": 60, "B": 50, "C": 40}
    orders = [job(name, "saw", f"{minutes}m", due=at(minutes)) for name, minutes in sizes.items()]
    site = open_site(small_shop(*orders), settings='method = "lpt"')
    assert orders_on(site, "saw") == "ABC"
    site.client.apply({"order": job("D", "saw", "90m")}, {"order": job("E", "saw", "45m")})
    assert orders_on(site, "saw") == "ADBEC"
    site.check()


def test_a_plant_that_does_not_fit_the_method_is_told_and_still_planned(open_site):
    site = open_site(small_shop(job("A", "saw", "1h")), settings='method = "best-first-job"')
    site.client.apply({"order": shafts("B")})
    site.daemon.process.wait_for('not by best-first-job: .* order "B" has several steps')
    assert "has several steps" in site.daemon.schedule()["warnings"][0]
    assert orders_on(site, "saw") == "AB"
    site.check()
    site.client.apply({"order_cancelled": {"order": "B"}})
    assert not site.daemon.schedule().get("warnings")


def test_a_sequence_in_the_settings_takes_effect_at_the_next_start(open_site):
    site = open_site(small_shop(*(job(name, "saw", "1h", due=at(60 * ord(name))) for name in "ABCD")))
    assert orders_on(site, "saw") == "ABCD"
    site.crash()
    site.daemon.settings_file.write_text('method = "given"\nsequence = "D, gone, C"')
    site.start()
    assert orders_on(site, "saw") == "ADCB"
