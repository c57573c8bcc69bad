"""The terminal forgives a slip, and claims only what happened. With a finger, on a small tablet."""

import socket

import pytest
from harness.certificates import Authority
from harness.plants import at, job, shafts, small_shop

SMALL_TABLET = (1024, 600)


def entries_of(site, order):
    return next(entry for entry in site.daemon.scenario()["orders"] if entry["id"] == order).get("progress", [])


def started(order, step="cut", machine="saw"):
    return {"started": {"order": order, "step": step, "machine": machine}}


def type_count(browser, name, digits):
    browser.tap(f"dialog [name={name}]")
    for digit in digits:
        browser.tap(f".key[aria-label='{digit}']")


def confirm(browser):
    browser.tap("dialog [type=submit]")


@pytest.fixture
def tablet(browser):
    browser.driver.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": True})
    yield browser
    browser.driver.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": False})


def test_a_rush_job_sets_the_running_one_aside_and_all_of_it_can_be_taken_back(open_site, tablet):
    site = open_site(small_shop(shafts("A"), shafts("B")))
    site.client.apply(started("A"))
    running = site.daemon.scenario()
    tablet.open(site.daemon, "/terminal/saw", SMALL_TABLET)
    tablet.tap("#queue button")
    tablet.tap("#start")
    tablet.see("dialog", "What became of A?")
    tablet.tap("#was-paused")
    type_count(tablet, "good", "4")
    confirm(tablet)
    site.client.wait_for_plan(3)
    tablet.see("#job", "Running B")
    tablet.see("#queue", "Paused")
    assert [(row["order"], row["quantity"]) for row in site.client.latest("dispatch/saw")["entries"]] == [
        ("B", 10),
        ("A", 6),
    ]

    tablet.tap("#undo")
    tablet.see("dialog", "Pause A, 4 good; Start B")
    confirm(tablet)
    site.client.wait_for_plan(5)
    tablet.see("#job", "Running A")
    assert site.daemon.scenario() == running


def test_a_finish_questions_an_odd_count_and_can_be_corrected_and_reworked(open_site, tablet):
    site = open_site(small_shop(shafts("A")))
    site.client.apply(started("A"))
    site.client.apply({"progress": {"order": "A", "step": "cut", "good": 10, "scrap": 2}})
    tablet.open(site.daemon, "/terminal/saw", SMALL_TABLET)
    tablet.see("#job", "10 of 10 good")
    tablet.tap("#finish")
    tablet.see("dialog", "Lot of 10. So far 10 good and 2 scrap.")
    assert tablet.find("dialog [name=good]").get_attribute("value") == "10"
    type_count(tablet, "good", "100")
    confirm(tablet)
    tablet.see("dialog .problem", "102 of a lot of 10?")
    type_count(tablet, "good", "170")
    confirm(tablet)
    tablet.see("dialog .problem", "172 is far more than the lot of 10")
    type_count(tablet, "good", "10")
    confirm(tablet)
    site.client.wait_for_plan(3)

    tablet.tap("#finished")
    tablet.tap("#finished-jobs .correct")
    type_count(tablet, "good", "8")
    confirm(tablet)
    site.client.wait_for_plan(4)
    assert entries_of(site, "A")[0]["good"] == 8
    tablet.tap("#finished")
    tablet.tap("#finished-jobs .rework")
    type_count(tablet, "quantity", "3")
    confirm(tablet)
    tablet.see("#job", "Rework")
    tablet.see("#job", "Quantity 3")


def test_a_finish_proposes_what_a_machine_s_counter_has_counted(open_site, tablet):
    site = open_site(small_shop(shafts("A")))
    site.client.apply({"progress": {"order": "A", "step": "cut", "good": 6, "counter": True}})
    tablet.open(site.daemon, "/terminal/saw", SMALL_TABLET)
    tablet.tap("#finish")
    assert tablet.find("dialog [name=good]").get_attribute("value") == "6"
    confirm(tablet)
    site.client.wait_for_plan(2)
    assert entries_of(site, "A")[0]["good"] == 6


def test_a_start_without_the_parts_asks_first(open_site, tablet):
    scenario = small_shop(shafts("A"))
    scenario["plant"]["machines"][0]["name"] = "Band saw"
    site = open_site(scenario)
    tablet.open(site.daemon, "/terminal/lathe", SMALL_TABLET)
    tablet.tap("#start")
    tablet.see("dialog", "The parts of A have not come Parts at Band saw")
    tablet.tap("dialog .dismiss")
    tablet.see_no("dialog, #unsent")
    assert site.daemon.get("/healthz")["sequence"] == 0
    tablet.tap("#home")
    tablet.see(".picker", "Choose a machine")


def test_a_breakdown_keeps_its_reason_in_english_and_stops_the_job_and_its_bar(open_site, tablet):
    site = open_site(small_shop(job("A", "saw", "10h"), job("B", "saw", "1h")))
    site.client.apply(started("A", "work"))
    site.client.apply({"time": at(60), "machine_status": {"machine": "lathe", "state": "IDLE"}})
    tablet.open(site.daemon, "/terminal/saw?lang=pt", SMALL_TABLET)
    tablet.see("#job", "10% do tempo")
    tablet.tap("#down")
    tablet.tap(".tile:has([value='Tooling'])")
    confirm(tablet)
    tablet.see("#stopped", "Ferramenta · sem previsão")
    tablet.tap("#change-stop")
    tablet.tap(".tile:has([value='86400'])")
    confirm(tablet)
    site.client.wait_for_plan(4)
    assert [(stop["reason"], stop["end"]) for stop in site.daemon.scenario()["downtimes"]] == [("Tooling", at(1500))]

    site.client.apply({"time": at(70), "machine_status": {"machine": "lathe", "state": "IDLE"}})
    tablet.tap("#language")
    tablet.see("#job", "Standing still")
    tablet.see("#job", "10% of the time")
    tablet.see("#queue", "later")
    tablet.tap("#queue button")
    tablet.tap("#start")
    tablet.see("dialog", "The machine is down")
    tablet.tap("dialog .dismiss")
    tablet.tap("#back")
    tablet.see_no("#stopped, #changes, .moved")


def test_a_setup_can_be_cancelled_and_a_cleaning_reported(open_site, tablet):
    scenario = small_shop(shafts("A"), shafts("B"))
    scenario["plant"]["machines"][0] |= {"cleaning": {"every": "8h", "time": "1h"}, "soiled_since": at(-60)}
    site = open_site(scenario)
    tablet.open(site.daemon, "/terminal/saw", SMALL_TABLET)
    tablet.tap("#queue button")
    tablet.tap("#setup")
    site.client.wait_for_plan(1)
    tablet.see("#job", "SETTING UP")
    assert "setup_start" in entries_of(site, "B")[0]
    tablet.tap("#cancel-setup")
    tablet.tap("#cleaned")
    site.client.wait_for_plan(4)
    assert entries_of(site, "B") == []
    assert "soiled_since" not in site.daemon.scenario()["plant"]["machines"][0]


def test_unsent_reports_of_another_machine_go_out_and_a_refusal_is_in_the_page_s_language(open_site, tablet):
    site = open_site(small_shop(shafts("A")))
    tablet.open(site.daemon, "/terminal/saw", SMALL_TABLET)
    tablet.find("#start")
    tablet.run("window.fetch = () => Promise.reject(new Error())")
    tablet.tap("#start")
    tablet.see("#unsent", "1")
    site.client.apply({"order_cancelled": {"order": "A"}})
    tablet.open(site.daemon, "/terminal/lathe?lang=pt", SMALL_TABLET)
    tablet.see("#refused", "Recusado: Iniciar A. A ordem já não está no plano. Ciente")


def test_over_tls_the_page_and_its_list_outlast_an_outage(open_site, tablet, tmp_path):
    certificate, key = Authority(tmp_path / "ca").issue("daemon")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    settings = f'[http]\ncertificate_file = "{certificate}"\nkey_file = "{key}"'
    site = open_site(small_shop(shafts("A"), shafts("B")), settings=settings)
    site.daemon.command[site.daemon.command.index("127.0.0.1:0")] = f"127.0.0.1:{port}"
    site.crash()
    site.start()
    site.client.apply({"machine_status": {"machine": "saw", "state": "DOWN"}})
    tablet.open_address(f"https://127.0.0.1:{port}/terminal/saw", SMALL_TABLET)
    tablet.see("#job h2", "A")
    tablet.wait(lambda: tablet.run("return Boolean(navigator.serviceWorker.controller)"))
    site.crash()
    tablet.driver.refresh()
    tablet.see("#lost", "This list is")
    tablet.see("#stopped", "no estimate")
    times, card = (tablet.find(selector).rect for selector in ("#job > .facts:last-child", "#job"))
    assert times["y"] + times["height"] <= card["y"] + card["height"]
    tablet.tap("#language")
    tablet.see("#job", "Peças no local A")
    tablet.tap("#back")
    tablet.see("#unsent", "1")

    site.start()
    site.client.wait_for_plan(2)
    tablet.see_no("#lost, #unsent, #stopped")


def test_with_no_service_worker_the_page_opens_from_the_browser_s_cache(open_site, tablet):
    site = open_site(small_shop(shafts("A")))
    # As on a plain HTTP address other than the computer's own.
    script = {"source": "delete Navigator.prototype.serviceWorker"}
    added = tablet.driver.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", script)
    tablet.open(site.daemon, "/terminal/saw", SMALL_TABLET)
    tablet.see("#job h2", "A")
    tablet.wait(lambda: tablet.run("return performance.getEntriesByName(`${location.origin}/terminal`).length"))
    tablet.driver.execute_cdp_cmd("Page.removeScriptToEvaluateOnNewDocument", added)
    tablet.driver.get("about:blank")
    site.crash()
    tablet.open(site.daemon, "/terminal/saw", SMALL_TABLET)
    tablet.see("#lost", "This list is")
    tablet.see("#job h2", "A")


@pytest.mark.parametrize(
    "language, months",
    [
        ("en", "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"),
        ("pt", "jan fev mar abr mai jun jul ago set out nov dez"),
    ],
)
def test_every_month_has_its_name(open_site, browser, language, months):
    orders = [shafts(f"M{month:02}", due=f"2028-{month:02}-24") for month in range(1, 13)]
    browser.open(open_site(small_shop(*orders)).daemon, f"/terminal/saw?lang={language}", SMALL_TABLET)
    browser.find("#job")
    rows = browser.run("return [...document.querySelectorAll('.printed tbody tr')].map((row) => row.textContent)")
    for row, name in zip(sorted(rows), months.split(), strict=True):
        assert f" 24 {name}" in row


def test_paper_has_the_counts_the_machine_s_name_and_a_note_of_the_cut(open_site, browser):
    scenario = small_shop(shafts("A"), shafts("B"))
    scenario["plant"]["policy"] = {"dispatch_length": 2}
    scenario["plant"]["routes"][0]["batch_size"] = 5
    site = open_site(scenario)
    site.client.apply({"progress": {"order": "A", "step": "cut", "good": 3, "scrap": 1}})
    browser.open(site.daemon, "/terminal/saw", SMALL_TABLET)
    browser.see("#job", "step cut, lot 1")
    assert browser.texts(".printed thead th")[0] == "saw"
    assert "3 good, 1 scrap" in browser.texts(".printed td")
    assert browser.texts(".printed td")[-1] == "The list is cut at 2 jobs. More may follow."
