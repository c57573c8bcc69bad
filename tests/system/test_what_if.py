"""What-if, quotes and promises: over HTTP and on the board, with two planners and on the wall clock."""

import json
from datetime import datetime, timedelta, timezone

from harness.plants import at, instant, job, operation, order_ids, shafts, small_shop


def ask(site, path, body=None):
    return site.daemon.request("POST", f"/api/v1/{path}", None if body is None else json.dumps(body))


def welding_shop(*orders):
    """Two booths that work on weekdays, and one welder on a calendar of her own. A frame takes 8 h."""
    week = [{"days": ["MON", "TUE", "WED", "THU", "FRI"], "start": "08:00", "end": "16:00"}]
    options = [{"machine": booth, "time_per_unit": "8h"} for booth in ("b1", "b2")]
    plant = {
        "id": "shop",
        "calendars": [{"id": "booths", "shifts": week}, {"id": "crew", "shifts": week}],
        "machines": [{"id": booth, "calendar": "booths"} for booth in ("b1", "b2")],
        "resources": [{"id": "ann", "skills": ["weld"], "calendar": "crew"}],
        "routes": [{"product": "frame", "steps": [{"id": "weld", "options": options, "uses": [{"skill": "weld"}]}]}],
    }
    return {"plant": plant, "now": at(0), "orders": [{"product": "frame", **order} for order in orders]}


def test_a_quoted_date_is_kept_on_the_wall_clock_while_the_optimizer_works(open_site, browser):
    now = datetime.now(timezone.utc)
    orders = [
        job(f"J{n}", "saw", "1h", due=instant(now + timedelta(hours=n, minutes=20)), weight=90) for n in range(1, 7)
    ]
    scenario = small_shop(*orders)
    del scenario["now"]
    site = open_site(scenario, clock="wall", optimize=True, optimizer='round = "50ms"')
    browser.open(site.daemon, "/orders")
    browser.click("#new-order")
    browser.set({"id": "R", "quantity": "60"})
    browser.click("#ask-date")
    browser.see("#pays", "J2")
    browser.see("#quote", "Late orders 0 5 +5")
    assert site.daemon.get("/healthz")["sequence"] == 0
    browser.click("#promise-soonest")
    browser.see("#toast", "R is promised for")
    promised = datetime.fromisoformat(site.client.wait_for("orders/R")["promised"])
    assert timedelta(hours=4) < promised - now < timedelta(hours=4, minutes=10)

    # Putting R last would save 450, and a broken promise costs 100. The optimizer gets to move something else.
    slow = {"id": "work", "options": [{"machine": "mill", "time": "9h"}, {"time": "1h"}]}
    pins = [{"step": "work", "machine": "mill"}]
    site.client.apply(
        {"order": {"id": "S", "steps": [slow], "pins": pins, "due": instant(now), "release": instant(promised)}}
    )
    site.client.apply({"unpin": {"order": "S", "step": "work"}})
    site.client.wait_for("outside", lambda sent: sent["entries"])
    assert not any(status.get("promise_at_risk") for status in site.client.heard("orders/R"))

    site.client.apply({"machine_status": {"machine": "saw", "state": "DOWN", "until": instant(promised)}})
    site.client.wait_for("orders/R", lambda status: status.get("promise_at_risk"))
    browser.see("tbody tr:first-child", "Promise at risk")


def test_what_was_tried_is_applied_once_and_never_over_another_persons_change(open_site):
    site = open_site(small_shop(shafts("A")))
    first, second = (ask(site, "what-if?search=100ms", [{"order": shafts("RUSH-1", quantity=n)}])[1] for n in (5, 7))
    status, applied = ask(site, f"what-if/{first['id']}/apply")
    assert (status, applied["sequence"]) == (200, 1)
    assert site.daemon.schedule()["operations"] == first["schedule"]["operations"]
    assert ask(site, f"what-if/{first['id']}/apply") == (200, applied)
    status, refusal = ask(site, f"what-if/{second['id']}/apply")
    assert status == 409 and 'order "RUSH-1" has been changed since' in refusal["error"]
    assert ask(site, f"what-if/{applied['undo']}/apply")[0] == 200
    assert order_ids(site.daemon.scenario()) == ["A"]

    assert ask(site, "what-if/unknown/apply")[0] == 404
    for query in ("search=soon", "search=1h", "board=yes"):
        status, refusal = ask(site, f"what-if?{query}", [])
        assert status == 400 and refusal["error"].startswith(query.replace("=", ': "'))
    status, refusal = ask(site, "quote", shafts("A"))
    assert status == 400 and 'already an order "A"' in refusal["error"]


def test_another_welder_is_searched_for_and_an_absence_and_a_change_can_be_tried(open_site, browser):
    scenario = welding_shop({"id": "A", "due": "2027-01-04"}, {"id": "B", "due": "2027-01-04"})
    scenario["plant"]["policy"] = {"frozen": "0s"}
    scenario["plant"]["resources"].append({"id": "jig", "name": "Jig", "capacity": 2})
    scenario["plant"]["routes"][0]["steps"][0]["uses"].append({"resource": "jig"})
    site = open_site(scenario)
    browser.open(site.daemon, "/")
    browser.click("#tab-what-if")
    browser.click("#person")
    browser.fill(id="bob", skills="weld")
    browser.see("#outcome", "Late orders 1 0 −1")
    lanes = 'return import("/assets/board/store.js").then(({shownModel}) => shownModel().lanes.map(({name}) => name))'
    assert {"bob", "Jig"} <= set(browser.run(lanes))
    browser.click("#absence")
    browser.fill(resource="ann", start="2027-01-04T08:00", end="2027-01-04T12:00")
    browser.see("#outcome", "Late orders 1 1 =")
    browser.click("#change-order")
    browser.fill(id="B")
    browser.fill(quantity="2", deadline="2027-01-04")
    browser.see("#cautions", "after its deadline")
    browser.see("#outcome", "Missed deadlines 0 1 +1")

    browser.driver.refresh()
    browser.see("#outcome", "Missed deadlines 0 1 +1")
    assert len(browser.texts("#suppositions li")) == 3
    # In one script, so that no answer can come between the two.
    script = """document.querySelector("#suppositions li:last-child button").click();
        return new Promise(requestAnimationFrame).then(() => document.getElementById("apply").disabled)"""
    browser.find("#apply:enabled")
    assert browser.run(script)
    browser.see_no("#cautions")
    browser.click("#apply")
    site.client.wait_for_plan(2)
    assert [person["id"] for person in site.daemon.scenario()["plant"]["resources"]] == ["ann", "jig", "bob"]


def test_an_extra_shift_without_its_crew_says_so_and_the_weekend_is_no_work(open_site, browser):
    site = open_site(welding_shop({"id": "A", "quantity": 6, "due": "2027-01-09"}))
    browser.open(site.daemon, "/?order=A")
    browser.see("#why", "off shift 5 d 8 h")
    browser.see("#why .work", "2 d")
    browser.click("#tab-what-if")
    browser.click("#shift")
    browser.fill(calendar="booths", start="2027-01-09T08:00", end="2027-01-09T16:00")
    browser.see(".idle-shift", "does nothing: the work needs weld, off shift or away then")
    browser.click(".idle-shift button")
    browser.see("#outcome", "Late orders 1 0 −1")
    assert not browser.texts(".idle-shift")


def test_two_planners_do_not_overwrite_each_other(open_site, browser, tmp_path):
    site = open_site(small_shop(shafts("A")))
    browser.open(site.daemon, "/")
    browser.see("#orders", "A")
    sheet = tmp_path / "machines.csv"
    sheet.write_text("machine,name\ndrill,Pillar drill\n")
    browser.find("#spreadsheet").send_keys(str(sheet))
    browser.click("#try")
    browser.click("#rush")
    browser.fill(quantity="5")
    browser.find("#apply:enabled")
    with browser.second_tab():
        browser.open(site.daemon, "/plant#machines")
        browser.click("#add")
        browser.fill(id="press")
        browser.confirm()
        browser.open(site.daemon, "/orders")
        browser.click("#new-order")
        browser.fill(id="RUSH-1", quantity="7")
        browser.see("#toast", "RUSH-1 entered")
    browser.run("document.getElementById('apply').click()")
    browser.see("#panel .problem", "There is already an order RUSH-1")
    browser.click("#suppositions li:last-child button")
    browser.see_no("#panel .problem")
    browser.click("#apply")
    site.client.wait_for_plan(3)
    assert [machine["id"] for machine in site.daemon.scenario()["plant"]["machines"]][3:] == ["press", "drill"]
    assert operation(site.daemon.schedule(), "RUSH-1", "cut")["quantity"] == 7
