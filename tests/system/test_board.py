"""The planner's board, in Chromium."""

from harness.plants import at, job, operation, order_ids, shafts, small_shop
from selenium.webdriver import ActionChains, Keys


def point_at(browser, lane, minutes):
    """Where the chart shows that lane and time, counted from its middle as Selenium counts."""
    script = """return import("/assets/board/gantt/viewport.js").then(({xOf, topOf, viewport}) =>
        [xOf(Date.parse(arguments[1]) / 1000) - viewport.width / 2, topOf(arguments[0] + 0.5) - viewport.height / 2])"""
    return [round(offset) for offset in browser.run(script, lane, at(minutes))]


def drag(browser, source, target):
    chart, actions = browser.find("#gantt"), ActionChains(browser.driver, duration=0)
    actions.move_to_element_with_offset(chart, *point_at(browser, *source)).click_and_hold()
    actions.move_to_element_with_offset(chart, *point_at(browser, *target)).release().perform()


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
    browser.see("#orders", "saw parada até 10:00")


def test_dragging_pins_and_a_refusal_names_the_rule(open_site, browser):
    site = open_site(small_shop(shafts("A")))
    browser.open(site.daemon, "/")
    browser.see("#orders", "A")
    drag(browser, (1, 20), (0, 20))
    browser.see("#refusal", "Rule 3, Work saw cannot do step turn")
    browser.click("dialog .dismiss")
    drag(browser, (1, 20), (2, 15))
    browser.see("#refusal", "Rule 7, Precedence waits for step cut until 08:10")
    assert site.daemon.get("/healthz")["sequence"] == 0
    browser.click("dialog [type=submit]")
    site.client.wait_for_plan(1)
    turning = operation(site.daemon.schedule(), "A", "turn")
    assert (turning["machine"], turning["start"]) == ("mill", at(10))

    browser.see("#header", "08:50")
    browser.find("#gantt").send_keys(Keys.RIGHT, Keys.DOWN)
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
    assert site.daemon.get("/healthz")["sequence"] == 0
    browser.click("#apply")
    site.client.wait_for_plan(2)
    assert site.client.latest("orders/RUSH-1")["expected_end"] == at(190)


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
    browser.click("#approve")
    site.client.wait_for("dispatch/lathe", lambda sent: sent["entries"])
    browser.see_no("#proposal")
