"""The operator's terminal, in Chromium."""

import signal

from harness.plants import at, job, shafts, small_shop
from selenium.webdriver import ActionChains, Keys

TABLET = (1280, 800)


def progress_of(site, order):
    return next(entry for entry in site.daemon.scenario()["orders"] if entry["id"] == order).get("progress", [])


def press(browser, selector):
    """By keyboard, which the guard against double taps lets through."""
    browser.find(f"{selector}:not(:disabled)").send_keys(Keys.ENTER)


def test_an_operator_starts_counts_and_finishes_and_a_double_tap_counts_once(open_site, browser):
    scenario = small_shop(shafts("A", due=at(30)), shafts("B", due=at(600)))
    scenario["plant"]["time_zone"] = "America/Sao_Paulo"
    site = open_site(scenario)
    browser.open(site.daemon, "/terminal/saw", TABLET)
    browser.see("#job", "Parts are here A shaft")
    browser.see("#job", "Starts 05:00")
    ActionChains(browser.driver).double_click(browser.find("#start")).perform()
    site.client.wait_for_plan(1)

    browser.click("#count")
    browser.click(".key[aria-label='4']")
    browser.click("dialog [type=submit]")
    browser.see("#job", "4 of 10 good")
    press(browser, "#finish")
    browser.click("dialog [name=scrap]")
    browser.click(".key[aria-label='1']")
    press(browser, "dialog [type=submit]")
    browser.see("#job h2", "B")
    site.client.wait_for_plan(3)
    (fact,) = progress_of(site, "A")
    assert (fact["good"], fact["scrap"], site.daemon.get("/healthz")["sequence"]) == (9, 1, 3)


def test_a_breakdown_is_reported_and_other_lists_say_what_moved_and_why(open_site, browser):
    site = open_site(small_shop(shafts("A")))
    browser.open(site.daemon, "/terminal/saw", TABLET)
    browser.click("#down")
    browser.click(".tile:has([value='7200'])")
    press(browser, "dialog [type=submit]")
    browser.see("#stopped", "Breakdown · until 10:00")
    site.client.wait_for_plan(1)
    assert site.client.latest("dispatch/lathe")["changes"][0]["reason"] == "saw down until 10:00: Breakdown"

    browser.open(site.daemon, "/terminal/lathe?lang=pt", TABLET)
    browser.see("#changes", "saw parada até 10:00")
    browser.see("#job", "2 h mais tarde Peças em saw")
    browser.click("#seen")
    browser.see_no("#changes")

    browser.open(site.daemon, "/terminal/saw", TABLET)
    browser.click("#back")
    browser.see_no("#stopped")
    site.client.wait_for_plan(2)
    assert site.daemon.scenario()["downtimes"] == []


def test_reports_outlast_a_silent_network_and_are_stored_once(open_site, browser):
    site = open_site(small_shop(shafts("A"), shafts("B")))
    browser.open(site.daemon, "/terminal/saw", TABLET)
    browser.see("#job h2", "A")
    # The daemon's socket still takes each attempt, so it later finds the same report several times.
    site.daemon.process.signal(signal.SIGSTOP)
    press(browser, "#start")
    press(browser, "#finish")
    press(browser, "dialog [type=submit]")
    browser.see("#job h2", "B")
    browser.see("#lost", "s old")
    browser.see("#unsent", "2")

    site.daemon.process.signal(signal.SIGCONT)
    browser.see_no("#lost, #unsent")
    assert site.daemon.get("/healthz")["sequence"] == 2
    assert progress_of(site, "A")[0]["good"] == 10


def test_a_report_kept_in_the_browser_is_sent_at_the_next_visit_and_its_refusal_shown(open_site, browser):
    site = open_site(small_shop(shafts("A")))
    browser.open(site.daemon, "/terminal/saw", TABLET)
    browser.run("window.fetch = () => Promise.reject(new Error())")
    browser.click("#start")
    browser.see("#unsent", "1")
    site.client.apply({"order_cancelled": {"order": "A"}})
    browser.driver.refresh()
    browser.see("#refused", "Refused: Start A. The order is no longer in the plan. started.order")
    browser.see_no("#unsent")


def test_names_stay_text_on_screen_and_on_paper(open_site, browser):
    machine, order = "press/2 <b>ç", "<img src=x onerror=alert(1)>"
    scenario = small_shop(job(order, machine, "1h"))
    scenario["plant"]["machines"].append({"id": machine})
    browser.open(open_site(scenario).daemon, "/terminal/nowhere", TABLET)
    browser.see(".picker", "no machine nowhere")
    browser.click(".picker a:last-child")
    browser.see("h1", machine)
    browser.see("#job h2", order)
    browser.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    shown = [browser.find(selector).is_displayed() for selector in (".printed", ".actions")]
    browser.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    assert shown == [True, False]
    assert browser.texts(".printed td")[0] == order
    assert browser.texts("#page img, #page b") == []


def test_a_token_comes_from_the_link_or_is_asked_for_and_no_report_is_lost_meanwhile(open_site, browser, tmp_path):
    viewer, operator = "v" * 20, "o" * 20
    (tmp_path / "tokens").write_text(f"viewer {viewer}\noperator {operator}\n")
    site = open_site(small_shop(shafts("A")), settings=f'[http]\ntokens_file = "{tmp_path}/tokens"')
    browser.open(site.daemon, "/")
    browser.see("dialog", "needs a token")
    browser.open(site.daemon, f"/terminal/saw#token={viewer}", TABLET)
    browser.click("#start")
    assert viewer not in browser.driver.current_url
    browser.see("dialog", "does not allow this")
    browser.find("dialog input").send_keys(operator, Keys.ENTER)
    site.client.wait_for_plan(1)
    assert site.client.latest("dispatch/saw")["entries"][0]["state"] == "RUNNING"
