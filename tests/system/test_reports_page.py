"""The reports' page, in a browser."""

import zipfile

import pytest
from harness.meetings import WEEKDAYS, shop_with_a_past
from harness.plants import at, job


@pytest.fixture
def open_reports(make_daemon, browser):
    def open_reports(scenario, section):
        daemon = make_daemon(scenario, settings='[keep]\nfinished = "forever"')
        daemon.start()
        browser.open(daemon, f"/reports#{section}")
        return daemon

    return open_reports


def overloaded_shop():
    calendars = [{"id": "day", "shifts": [{"days": WEEKDAYS, "start": "08:00", "end": "16:00"}]}]
    machines = [{"id": "saw", "name": "<b>Saw</b>", "calendar": "day"}, {"id": "drill", "calendar": "day"}]
    orders = [job("A", "saw", "10h", due=at(600)), job("B", "drill", "2h", due=at(1440 + 480))]
    return {"plant": {"id": "shop", "calendars": calendars, "machines": machines}, "now": at(0), "orders": orders}


def test_the_heat_map_marks_the_overload_and_comes_as_a_workbook(open_reports, browser, tmp_path):
    open_reports(overloaded_shop(), "load")
    browser.see(".heat", "Mon 4 Jan")
    assert browser.texts(".heat tr[data-key]") == ["<b>Saw</b> 100% 125% 25% 0%", "drill 25% 0% 0% 25%"]
    assert browser.texts(".heat td.over") == ["100% 125%"]
    browser.click("#by-week")
    browser.wait(lambda: browser.texts(".heat td") == ["25% 25%", "5% 5%"])

    browser.driver.execute_cdp_cmd("Page.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)})
    browser.click("#load-xlsx")
    browser.wait(lambda: zipfile.is_zipfile(tmp_path / "load-2027-01-04.xlsx"))


def test_a_remedy_opens_as_a_what_if_and_can_be_applied(open_reports, browser):
    daemon = open_reports(overloaded_shop(), "remedies")
    browser.click("#find-remedies")
    browser.see("#remedies tbody tr:first-child", "Two hours of overtime each day for saw")
    browser.click("#remedies .try")
    browser.see("#review #gains", "A")
    assert daemon.schedule()["kpis"]["late_order_count"] == 1
    browser.see_no("#review #working")
    browser.click("dialog #confirm")
    browser.see("#toast", "Applied")
    assert daemon.schedule()["kpis"]["late_order_count"] == 0


def test_a_correction_is_accepted_and_taken_back(open_reports, browser):
    daemon = open_reports(shop_with_a_past(0, "lathes"), "times")

    def rated():
        return [machine["id"] for machine in daemon.scenario()["plant"]["machines"] if "efficiency" in machine]

    browser.see("#corrections", "lathes-1: efficiency from 1 to 0.")
    browser.click("#corrections .accept")
    browser.see("#corrections", "The floor contradicts no standard.")
    assert rated() == ["lathes-1", "lathes-2"]
    browser.click("#toast button")
    browser.see("#toast", "Taken back")
    assert rated() == []


def test_delivery_and_losses_follow_the_floor(open_reports, browser):
    daemon = open_reports(overloaded_shop(), "delivery")
    browser.see("#delivered", "No order was finished")
    daemon.post(
        [
            {"time": at(0), "machine_status": {"machine": "saw", "state": "DOWN", "reason": "<i>blade</i>"}},
            {"time": at(90), "started": {"order": "A", "step": "work", "machine": "saw"}},
            {"time": at(120), "finished": {"order": "B", "step": "work"}},
            {"time": at(1650), "finished": {"order": "A", "step": "work", "good": 0, "scrap": 1}},
        ]
    )
    browser.see(".tiles", "By the due date 50% (1 / 2)")
    browser.see("#delivered tbody tr:first-child", "17 h 30 min")
    browser.click("#to-losses")
    browser.see("#stops", "saw <i>blade</i> Breakdown 1 1.5 h 1.5 h")
    browser.see("#scrapped", "saw No reason given 1 100% 1")
