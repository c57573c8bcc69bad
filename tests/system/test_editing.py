"""Changing orders and the plant in the browser, and beginning with no plant file."""

import json
import signal

from harness.plants import at, job, operation, order_ids, shafts, small_shop
from selenium.webdriver import Keys


def order_of(site, order):
    (found,) = (listed for listed in site.daemon.scenario()["orders"] if listed["id"] == order)
    return found


def listed(browser):
    return browser.texts("tbody a")


def test_slips_in_a_new_order_are_trimmed_or_questioned(open_site, browser):
    site = open_site(small_shop(shafts("SO-0050")))
    browser.open(site.daemon, "/orders")
    browser.click("#new-order")
    for values, words in (
        ({"id": "SO-0050 ", "quantity": "5"}, "already an order SO-0050"),
        ({"id": "  "}, "Order: this is needed"),
        ({"id": " SO-0051 ", "date": "0027-01-05"}, "the year 27 cannot be meant"),
        ({"date": "", "time": "10:00"}, "a time needs a date"),
        ({"date": "2072-01-05"}, "is Tue 5 Jan 2072 10:00 meant?"),
    ):
        browser.fill(**values)
        browser.see("dialog .problem", words)
    browser.fill()
    browser.see("[data-key=SO-0051]", "Tue 5 Jan 2072 10:00")
    assert order_ids(site.daemon.scenario()) == ["SO-0050", "SO-0051"]


def test_one_order_is_changed_and_what_another_planner_changed_meanwhile_stays(open_site, browser):
    site = open_site(small_shop(shafts("A", due=at(60), deadline=at(600), labels={"customer": "Acme"})))
    browser.open(site.daemon, "/?order=A")
    browser.click("#change")
    browser.click("[data-adds=labels]")
    site.client.apply({"order_changed": {"order": "A", "weight": 3}})
    browser.set({"labels.1.name": "note", "labels.1.value": "<b>x</b>"})
    browser.fill(quantity="30", deadline="", deadline_time="", promised="2027-01-05")
    browser.see("#review", "Late orders 0 1 +1")
    browser.confirm()
    browser.see("#labels", "note <b>x</b>")
    order = order_of(site, "A")
    assert (order["quantity"], order["weight"], order["promised"]) == (30, 3, "2027-01-06T00:00:00Z")
    assert order["due"] == at(60) and "deadline" not in order

    browser.click("#change")
    browser.fill(quantity="40")
    browser.find("#confirm")
    site.client.apply({"order_changed": {"order": "A", "quantity": 35}})
    browser.click("#confirm")
    browser.see("dialog .problem", "Someone else has changed A (quantity) meanwhile")
    assert order_of(site, "A")["quantity"] == 35


def test_the_list_sorts_filters_and_keeps_its_place_and_many_are_held_released_and_cancelled(open_site, browser):
    orders = [shafts(f"S{n}", quantity=n, labels={"customer": "Acme" if n % 4 == 0 else "Bolt"}) for n in range(1, 13)]
    site = open_site(small_shop(*orders))
    browser.open(site.daemon, "/orders")
    browser.click("[data-key=S1] .box")
    browser.find("#search").send_keys("acme")
    for _ in range(2):
        browser.click("th:nth-child(4) button")
    browser.wait(lambda: listed(browser) == ["S12", "S8", "S4"])
    browser.click("th .box")
    browser.driver.refresh()
    browser.see("#ticked", "Ticked: 3")
    assert listed(browser) == ["S12", "S8", "S4"]

    browser.click("#hold")
    browser.confirm()
    assert [order["id"] for order in site.daemon.scenario()["orders"] if order.get("hold")] == ["S4", "S8", "S12"]
    browser.click("#release")
    browser.confirm()
    browser.click("#change")
    browser.fill(weight="5")
    browser.confirm()
    assert (order_of(site, "S8")["weight"], order_of(site, "S8")["quantity"]) == (5, 8)
    assert not order_of(site, "S8").get("hold")

    site.client.apply({"started": {"order": "S4", "step": "cut", "machine": "saw"}})
    browser.click("#cancel-orders")
    browser.see("#review", "The floor has begun S4")
    browser.confirm()
    browser.see("#list", "No order matches")
    browser.click("#toast button")
    browser.wait(lambda: len(listed(browser)) == 3)
    assert order_of(site, "S4")["progress"][0]["machine"] == "saw"
    site.check()


def add(browser, section, values):
    browser.click(f"#sections a[href='#{section}']")
    browser.find(f"#sections a[href='#{section}'][aria-current]")
    browser.click("#add")
    browser.set(values)
    browser.fill()


def test_an_empty_daemon_leads_by_forms_to_a_first_plan(make_daemon, browser):
    daemon = make_daemon(None, clock="wall")
    daemon.start()
    browser.open(daemon, "/")
    browser.click("#first-steps a[href$=settings]")
    browser.click("#change-settings")
    browser.fill(time_zone="Europe/Lisbon")
    browser.confirm()
    add(browser, "shifts", {"id": "days"})
    browser.confirm()
    add(browser, "machines", {"id": "saw", "group": "Cutting", "calendar": "days"})
    browser.confirm()
    add(browser, "routes", {"product": "bar", "steps.0.id": "cut", "steps.0.options.0.time_per_unit": "30"})
    browser.see("dialog .problem", "Time per piece: write a time with its unit")
    browser.set({"steps.0.options.0.time_per_unit": "1,5 min"})
    browser.fill()
    browser.confirm()
    browser.click("#pages a[href='/']")
    browser.click("#new-order")
    browser.fill(id="A", quantity="4")
    browser.see("#orders", "4 × bar")
    assert not browser.texts("#first-steps")
    assert daemon.schedule()["kpis"]["machine_time"] == 360
    plant = daemon.scenario()["plant"]
    assert (plant["id"], plant["time_zone"]) == ("plant", "Europe/Lisbon") and "objective" not in plant
    daemon.process.kill()
    daemon.start()
    assert order_ids(daemon.scenario()) == ["A"]


def test_an_empty_daemon_leads_by_the_template_to_a_first_plan(make_daemon, browser, tmp_path):
    daemon = make_daemon(None, clock="wall", settings='plant_id = "works"')
    daemon.start()
    browser.open(daemon, "/")
    browser.driver.execute_cdp_cmd("Page.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)})
    browser.click("#template")
    browser.wait((tmp_path / "template.xlsx").exists)
    browser.find("#spreadsheet").send_keys(str(tmp_path / "template.xlsx"))
    browser.click("#import-now")
    browser.see("#orders", "WO-001")
    assert daemon.scenario()["plant"]["id"] == "works" and not daemon.schedule()["unplanned"]


def test_each_change_to_the_plant_says_first_what_it_does_to_the_orders(open_site, browser):
    scenario = small_shop(shafts("A", due=at(60)))
    days = {"id": "days", "shifts": [{"days": ["MON", "TUE"], "start": "08:00", "end": "24:00"}]}
    scenario["plant"]["calendars"] = [days]
    scenario["plant"]["machines"][0]["calendar"] = "days"
    scenario["plant"]["routes"][0]["steps"][0]["consumes"] = [{"material": "bar", "per_unit": 1}]
    site = open_site(scenario)
    browser.open(site.daemon, "/plant")
    add(browser, "holidays", {"first": "2027-01-04"})
    browser.see("#review #pays", "A +1 d")
    assert site.daemon.get("/healthz")["sequence"] == 0
    browser.confirm()

    browser.click("a[href='#shifts']")
    browser.click("[data-key=days] .change")
    browser.click("[data-adds=extra]")
    theirs = {"start": "2027-01-09T08:00:00Z", "end": "2027-01-09T12:00:00Z"}
    site.client.apply({"plant_changed": {"calendars": [{**days, "extra": [theirs]}]}})
    browser.set({"extra.0.start": "2027-01-04T10:00", "extra.0.end": "2027-01-04T12:00"})
    browser.fill()
    browser.see("#review #gains", "A −22 h")
    browser.confirm()
    assert site.daemon.scenario()["plant"]["calendars"] == [
        {**days, "extra": [theirs, {"start": at(120), "end": at(240)}]}
    ]

    for section, values, outcome in (
        ("maintenance", {"machine": "saw", "start": "2027-01-04T10:00", "end": "2027-01-04T10:30"}, "A +30 min"),
        ("materials", {"id": "bar", "lead_time": "3h"}, "A +30 min"),
        ("people", {"id": "ann", "skills": "saw, turn"}, "No other order ends later"),
        ("absences", {"resource": "ann"}, "No other order ends later"),
        ("changeovers", {"id": "blades", "default": "15m"}, "No other order ends later"),
    ):
        add(browser, section, values)
        browser.see("#review", outcome)
        browser.confirm()
        browser.find("tbody tr")
    assert operation(site.daemon.schedule(), "A", "cut")["start"] == at(180)

    browser.click("a[href='#machines']")
    browser.click("[data-key=saw] .change")
    browser.click("#remove")
    browser.see("dialog .problem", '"saw"')
    browser.find("dialog input").send_keys(Keys.ESCAPE)
    browser.click("a[href='#routes']")
    browser.click("[data-key=shaft] .change")
    browser.fill()
    browser.see("#toast", "Nothing has changed")
    browser.click("[data-key=shaft] .change")
    browser.click("#remove")
    browser.see("#review", "Unplanned 0 1 +1")
    browser.click("dialog:last-of-type .dismiss")
    browser.click("dialog .dismiss")

    browser.click("a[href='#settings']")
    browser.click("#change-settings")
    browser.set({"objective.late_orders": "5", "policy.frozen": "1h"})
    browser.fill()
    browser.confirm()
    plant = site.daemon.scenario()["plant"]
    assert plant["objective"] == {"tardiness": 1, "late_orders": 5, "flow_time": 0.01, "setup_time": 0.2}
    assert plant["policy"] == {"frozen": "3600s"} and len(plant["routes"]) == 1


def test_a_changed_plant_file_keeps_what_was_entered_since(open_site):
    site = open_site({"id": "shop", "time_zone": "UTC"}, clock="wall")
    site.client.apply({"plant": {**small_shop()["plant"], "time_zone": "UTC"}}, {"order": job("A", "saw", "1h")})
    holidays = [{"first": "2027-03-26"}]
    site.daemon.plant_file.write_text(json.dumps({"id": "shop", "time_zone": "UTC", "holidays": holidays}))
    site.daemon.process.signal(signal.SIGHUP)
    site.client.wait_for_plan(3)
    plant = site.daemon.scenario()["plant"]
    assert (len(plant["machines"]), len(plant["routes"]), plant["holidays"]) == (3, 1, holidays)
