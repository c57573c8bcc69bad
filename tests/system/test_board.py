"""The planner's board, in Chromium."""

import json
from datetime import datetime, timedelta, timezone

import pytest
from harness.plants import at, instant, job, operation, order_ids, shafts, small_shop
from selenium.webdriver import ActionChains, Keys


def point_at(browser, lane, minutes):
    """Where the chart shows that lane and time, counted from its middle as Selenium counts."""
    script = """return import("/assets/board/gantt/viewport.js").then(({xOf, topOf, viewport}) =>
        [xOf(Date.parse(arguments[1]) / 1000) - viewport.width / 2, topOf(arguments[0] + 0.5) - viewport.height / 2])"""
    return [round(offset) for offset in browser.run(script, lane, at(minutes))]


def hold(browser, place):
    actions = ActionChains(browser.driver, duration=0)
    return actions.move_to_element_with_offset(browser.find("#gantt"), *point_at(browser, *place)).click_and_hold()


def drag(browser, source, target):
    chart = browser.find("#gantt")
    hold(browser, source).move_to_element_with_offset(chart, *point_at(browser, *target)).release().perform()


def viewport(browser):
    return browser.run('return import("/assets/board/gantt/viewport.js").then(({viewport}) => viewport)')


def test_late_orders_come_first_with_their_reasons_and_the_feed_tells_what_happened(open_site, browser):
    odd = "<script>1</script>"
    site = open_site(small_shop(job(odd, "mill", "5m"), shafts("A", due=at(60))))
    browser.open(site.daemon, "/")
    browser.see("#orders li:first-child", odd)
    site.client.apply({"machine_status": {"machine": "saw", "state": "DOWN", "until": at(120), "reason": "blade"}})
    site.client.send({"id": "e9", "order_cancelled": {"order": "Z"}})
    assert site.client.latest("orders/A")["reason"] == "saw down until 10:00: blade (2h)"
    browser.see("#orders li:first-child", "1 h 30 min late")
    browser.see("#orders li:first-child", "saw down until 10:00: blade (2 h)")

    browser.find("#search").send_keys("SHA", Keys.ENTER)
    browser.see("#details h2", "A")
    chain = ["saw down until 10:00: blade 2 h", "step cut on saw 10 min", "step turn on lathe 20 min"]
    assert browser.texts("#why li") == chain
    browser.click("#tab-feed")
    browser.see("#feed li:nth-child(1)", "Rejected e9")
    browser.see("#feed li:nth-child(2)", "Lists changed: 2 Tardiness +1.5 h Late orders +1")
    browser.click("#tab-figures")
    browser.see("#trends", "0 h to 1.5 h")
    browser.click("#language")
    browser.see("#tab-orders", "Ordens")
    browser.click("#tab-orders")
    browser.see("#why", "saw parada até 10:00")


def test_dragging_pins_and_a_refusal_names_the_rule(open_site, browser):
    site = open_site(small_shop(shafts("A")))
    browser.open(site.daemon, "/")
    browser.see("#orders", "A")
    hold(browser, (1, 20)).release().perform()
    browser.see(".chosen", "turn")
    drag(browser, (1, 20), (0, 20))
    browser.see("#refusal", "Rule 3, Work saw cannot do step turn")
    browser.click("dialog .dismiss")
    drag(browser, (1, 20), (2, 15))
    browser.see("#refusal", "Rule 7, Precedence waits for step cut until 08:10")
    assert site.daemon.get("/healthz")["sequence"] == 0
    browser.click("#pin-instead")
    browser.see("#review #pays", "A +20 min")
    browser.confirm()
    site.client.wait_for_plan(1)
    turning = operation(site.daemon.schedule(), "A", "turn")
    assert (turning["machine"], turning["start"]) == ("mill", at(10))

    browser.see("#header", "08:50")
    browser.find("#gantt").send_keys(Keys.UP, Keys.DOWN)
    browser.see("#spoken", "step turn on mill")
    browser.click(".unpin")
    site.client.wait_for_plan(2)
    assert "pins" not in site.daemon.scenario()["orders"][0]


def test_a_what_if_promises_a_date_and_changes_nothing_until_applied(open_site, browser):
    scenario = small_shop(shafts("A", due=at(40)))
    scenario["plant"]["calendars"] = [{"id": "day", "shifts": [{"days": ["MON"], "start": "08:00", "end": "09:00"}]}]
    scenario["plant"]["machines"][0]["calendar"] = "day"
    site = open_site(scenario)
    browser.open(site.daemon, "/")
    browser.see("#orders", "A")
    browser.click("#tab-what-if")
    browser.click("#stop")
    browser.fill(start="2027-01-04T08:00", end="2027-01-04T08:30")
    browser.see("#pays", "A +30 min 20 min late")
    browser.click("#discard")
    browser.see_no("#outcome")

    browser.click("#rush")
    browser.fill(quantity="60")
    browser.see(".promise", "Mon 11 Jan 10:10")
    browser.click("#shift")
    browser.fill(start="2027-01-04T09:00", end="2027-01-04T12:00")
    browser.see(".promise strong", "11:10")
    browser.see_no("dialog")
    assert site.daemon.get("/healthz")["sequence"] == 0
    browser.click("#apply")
    site.client.wait_for_plan(2)
    assert site.client.latest("orders/RUSH-1")["expected_end"] == at(190)
    assert site.client.latest("orders/RUSH-1")["promised"] == at(190)


def test_orders_come_from_the_form_and_from_a_spreadsheet(open_site, browser, tmp_path):
    site = open_site(small_shop(shafts("A")))
    browser.open(site.daemon, "/")
    browser.see("#orders", "A")
    browser.click("#new-order")
    browser.fill(id="A", quantity="5")
    browser.see("dialog .problem", "already an order A")
    browser.fill(id="B", date="2027-01-05")
    browser.see("#orders", "5 × shaft")

    sheet = tmp_path / "orders.csv"
    sheet.write_text("id;product;quantity;due\nC;shaft;7;03/04/2027\n")
    browser.find("#spreadsheet").send_keys(str(sheet))
    browser.see("dialog", "03/04/2027")
    browser.fill(dates="day-first")
    browser.see("dialog", "New orders: 1")
    browser.fill()
    browser.see("#orders", "Due Sat 3 Apr")
    assert order_ids(site.daemon.scenario()) == ["A", "B", "C"]


def test_guided_placement_pins_what_was_placed(open_site, browser):
    site = open_site(small_shop(shafts("A")))
    browser.open(site.daemon, "/")
    browser.click("#tab-placement")
    browser.click("#begin")
    browser.click("#candidates .item")
    browser.fill(start="2027-01-04T07:00")
    browser.see(".refusal", "A cannot go there")
    browser.click("#candidates .place")
    browser.see("#placed", "A · cut · saw · 08:00")
    browser.driver.refresh()
    browser.see("#placed", "A · cut · saw · 08:00")
    browser.click("#apply")
    site.client.wait_for_plan(1)
    assert site.daemon.scenario()["orders"][0]["pins"][0]["machine"] == "saw"


def test_an_improvement_waits_for_approval(open_site, browser):
    order = shafts("A", release=at(120), due=at(150), weight=10, pins=[{"step": "turn", "machine": "mill"}])
    site = open_site(small_shop(order), optimize=True, optimizer='round = "50ms"\napproval = true\napproval_above = 0')
    browser.open(site.daemon, "/")
    site.client.apply({"unpin": {"order": "A", "step": "turn"}})
    browser.see("#proposal", "Late orders −1")
    assert operation(site.daemon.schedule(), "A", "turn")["machine"] == "mill"
    browser.click("#review")
    browser.see("dialog", "Decline")
    assert browser.run("return document.querySelector('dialog').scrollTop") == 0
    browser.click("dialog .dismiss")
    ActionChains(browser.driver, duration=0).double_click(browser.find("#approve")).perform()
    site.client.wait_for("dispatch/lathe", lambda sent: sent["entries"])
    browser.see_no("#proposal")
    browser.see("#toast", "The better plan is published")


def many_machines():
    plant = small_shop(*(job(f"J{n}", f"m{n}", "1h") for n in range(60)))
    plant["plant"].update(machines=[{"id": f"m{n}"} for n in range(60)], routes=[])
    return plant


def test_panning_slipping_and_letting_go_outside_change_nothing(open_site, browser):
    site = open_site(many_machines())
    browser.open(site.daemon, "/")
    browser.see("#orders", "J0")
    before = viewport(browser)["from"]
    drag(browser, (2, 40), (2, 30))
    assert viewport(browser)["from"] == pytest.approx(before + 600, abs=10)
    hold(browser, (2, 30)).move_by_offset(7, 0).release().perform()
    browser.see("#details h2", "J2")
    hold(browser, (2, 30)).move_by_offset(7, 0).release().perform()
    hold(browser, (2, 30)).move_by_offset(40, 0).move_to_element(browser.find("#details h2")).release().perform()

    chart, size = browser.find("#gantt"), viewport(browser)
    thumb = ActionChains(browser.driver, duration=0)
    thumb.move_to_element_with_offset(chart, size["width"] // 2 - 6, 60 - size["height"] // 2)
    thumb.click_and_hold().move_by_offset(0, 100).release().perform()
    assert viewport(browser)["scroll"] == pytest.approx(100 * size["contentHeight"] / (size["height"] - 46), abs=2)
    for _ in range(3):
        browser.click("#lower-lanes")
    assert viewport(browser)["contentHeight"] < size["height"] - 46
    assert not browser.texts("dialog") and site.daemon.get("/healthz")["sequence"] == 0


def pin_from_details(browser, order, **place):
    browser.find("#search").send_keys(Keys.CONTROL, "a", Keys.NULL, order, Keys.ENTER)
    browser.see("#details h2", order)
    browser.click(".pin")
    browser.fill(**place)


def test_a_pin_shows_its_cost_and_undo_restores_the_plan(open_site, browser):
    site = open_site(small_shop(*(job(f"J{n}", "saw", "1h", due=at(60 * n)) for n in range(1, 5))))
    before = site.daemon.schedule()["operations"]
    browser.open(site.daemon, "/")
    pin_from_details(browser, "J4", start="2027-01-04T08:00")
    browser.see("#review", "Late orders 0 3 +3")
    assert site.daemon.get("/healthz")["sequence"] == 0
    browser.confirm()
    browser.see("#header", "Late orders 3")
    browser.click("#toast button")
    browser.see("#toast", "Taken back")
    assert site.daemon.schedule()["operations"] == before


def test_on_the_wall_clock_a_pin_across_another_is_refused_and_the_start_on_offer_holds(open_site, browser):
    soon = datetime.now(timezone.utc).replace(second=0, microsecond=0) + timedelta(hours=3)
    first = job("A", "saw", "1h", pins=[{"step": "work", "machine": "saw", "start": instant(soon)}])
    scenario = small_shop(first, job("B", "saw", "1h"), job("C", "mill", "1h"))
    del scenario["now"]
    site = open_site(scenario, clock="wall")
    browser.open(site.daemon, "/")
    pin_from_details(browser, "B", start=instant(soon - timedelta(minutes=30))[:16])
    browser.see("#refusal", "A")
    browser.click("#pin-instead")
    browser.confirm()
    starts = [operation(site.daemon.schedule(), order, "work")["start"] for order in "AB"]
    assert starts == [instant(soon), instant(soon + timedelta(hours=1))]

    pin_from_details(browser, "C", start=instant(soon - timedelta(hours=4))[:16])
    browser.see("#refusal", "that time has passed")
    browser.click("#pin-instead")
    browser.confirm()
    assert site.daemon.schedule()["kpis"]["missed_pins"] == 0


def test_the_figures_are_plain_and_each_kind_of_date_is_shown(open_site, browser):
    scenario = small_shop(
        job("heavy", "saw", "2h", due=at(60), weight=10),
        job("firm", "mill", "2h", deadline=at(90), pins=[{"step": "work", "machine": "mill", "start": at(-60)}]),
        job("sold", "lathe", "1h", promised=at(30)),
        {"id": "child", "steps": [{"id": "cool", "options": [{"time": "1h"}]}]},
        {"id": "parent", "after": ["child"], "due": "2028-03-01", "steps": [{"id": "1", "options": [{"time": "1h"}]}]},
    )
    scenario["plant"]["time_zone"] = "Europe/Berlin"
    site = open_site(scenario)
    assert site.client.latest("orders/sold")["promise_at_risk"]
    browser.open(site.daemon, "/")
    browser.see("#header", "Promises at risk 1 Late orders 2 Tardiness 1.5 h")
    browser.see("#orders li:first-child", "sold 1 × sold Promise at risk")
    browser.see("#orders [data-key=firm]", "30 min late Ends 11:00 Deadline 10:30")
    browser.see("#orders [data-key=child]", "Needed for parent Wed 1 Mar 2028 23:00")
    browser.see("#orders [data-key=parent]", "Due Wed 1 Mar 2028")
    browser.click(".warnings summary")
    browser.see(".warnings", "its pinned start 08:00 has passed, so it starts at 09:00")
    browser.click("#orders [data-key=firm] button")
    browser.see(".operation", "Misses its pin at 08:00")


def test_the_board_keeps_its_place_and_the_search_begins_anew(open_site, browser):
    site = open_site(many_machines())
    browser.open(site.daemon, "/")
    browser.see("#orders", "J0")
    browser.click("#orders li:nth-child(40) button")
    (chosen,) = browser.wait(lambda: browser.texts("#details h2"))
    browser.click(".return")
    browser.wait(lambda: browser.run("return document.getElementById('panel').scrollTop") > 1000)
    browser.click("#orders li:nth-child(40) button")
    browser.see("#details h2", chosen)
    browser.driver.refresh()
    browser.see("#details h2", chosen)
    for query in ("J17", "J23"):
        browser.find("#gantt").send_keys("/")
        browser.driver.switch_to.active_element.send_keys(query, Keys.ENTER)
        browser.see("#details h2", query)


def test_a_placement_publishes_what_it_shows_and_not_what_a_breakdown_has_ruled_out(open_site, browser):
    site = open_site(small_shop(*(job(f"J{n}", "saw", "10m") for n in range(45))))
    browser.open(site.daemon, "/")
    browser.click("#tab-placement")
    browser.click("#begin")
    browser.see("#panel .rest", "and 5 more")
    browser.find("#candidates li:last-child .item").send_keys(Keys.ENTER)
    browser.fill(start="2027-01-04T07:00")
    browser.see(".refusal", "cannot go there")
    assert browser.run("return document.querySelector('.refusal').getBoundingClientRect().top") > 0

    request = json.dumps({"choices": [{"order": "J30", "step": "work"}], "finish": True})
    first, second = (site.daemon.request("POST", "/api/v1/placement", request)[1] for _ in range(2))
    browser.click("#candidates .place")
    browser.see("#placed", "saw · 08:00")
    site.client.apply({"machine_status": {"machine": "saw", "state": "DOWN", "until": at(60)}})
    browser.see("#placed", "saw · 09:00")
    status, refusal = site.daemon.request("POST", f"/api/v1/what-if/{first['id']}/apply")
    assert status == 409 and 'step "work" of order "J30" can no longer start' in refusal["error"]
    site.client.apply({"machine_status": {"machine": "saw", "state": "IDLE"}})
    assert site.daemon.request("POST", f"/api/v1/what-if/{second['id']}/apply")[0] == 200
    assert site.daemon.schedule()["operations"] == second["schedule"]["operations"]


def test_a_wrong_token_is_called_so_and_a_token_can_be_changed_and_forgotten(open_site, browser, tmp_path):
    (tmp_path / "tokens").write_text(f"viewer {'v' * 20}\nplanner {'p' * 20}\n")
    site = open_site(small_shop(shafts("A")), settings=f'[http]\ntokens_file = "{tmp_path}/tokens"')
    browser.open(site.daemon, "/")
    browser.fill(token="wrong")
    browser.see("dialog", "That token is wrong")
    browser.see("#lost", "NO ACCESS")
    browser.fill(token="v" * 20)
    browser.see("#orders", "A")
    browser.click("#token")
    browser.fill(token="p" * 20)
    browser.see_no("dialog")
    assert browser.run("return localStorage['takt.token']") == json.dumps("p" * 20)
    browser.click("#token")
    browser.click("#forget-token")
    browser.see("dialog", "needs a token")
