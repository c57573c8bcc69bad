"""People, loads, parts, cleanings and work on no machine: on their topics and routes, and on the pages in Chromium."""

import json

import pytest
from harness.plants import at, queue
from selenium.webdriver import ActionChains, Keys

TABLET = (1280, 800)
DAYS = ["MON", "TUE", "WED", "THU", "FRI"]


def works():
    """Ann welds until 14:00 and Bob after her. Pins share a load, rails go out, and jars wait for a cleaning."""
    machines = [
        {"id": "w1", "group": "Welding"},
        {"id": "w2", "group": "Welding"},
        {"id": "oven", "load": {"capacity": 10}},
        {"id": "filler", "cleaning": {"every": "8h", "time": "2h"}, "soiled_since": at(-600)},
    ]
    steps = {
        "frame": {"id": "weld", "uses": [{"skill": "weld"}], "options": [{"machine": "w1", "time_per_unit": "1h"}]},
        "pin": {"id": "heat", "options": [{"machine": "oven", "time": "8h", "size_per_unit": 1}]},
        "rail": {"id": "zinc", "options": [{"time": "5h"}]},
        "jar": {"id": "fill", "uses": [{"resource": "head"}], "options": [{"machine": "filler", "time": "3h"}]},
    }
    steps["rail"]["consumes"] = [{"material": "zinc", "per_unit": 1}]
    plant = {
        "id": "shop",
        "calendars": [
            {"id": "early", "shifts": [{"days": DAYS, "start": "06:00", "end": "14:00"}]},
            {"id": "late", "shifts": [{"days": DAYS, "start": "14:00", "end": "22:00"}]},
        ],
        "machines": machines,
        "resources": [
            {"id": "ann/1", "name": "Ann <b>", "skills": ["weld"], "calendar": "early"},
            {"id": "bob", "name": "Bob", "skills": ["weld"], "calendar": "late"},
            {"id": "head", "name": "Jar head", "mounted": True},
        ],
        "routes": [{"product": product, "steps": [step]} for product, step in steps.items()],
    }
    orders = [
        {"id": "F", "product": "frame", "quantity": 8, "labels": {"customer": "Acme <i>"}},
        {"id": "P1", "product": "pin", "quantity": 5},
        {"id": "P2", "product": "pin", "quantity": 3},
        {"id": "R", "product": "rail", "quantity": 4},
        {"id": "J", "product": "jar"},
    ]
    return {"plant": plant, "now": at(0), "orders": orders, "materials": [{"id": "zinc", "lead_time": "1h"}]}


def parted():
    options = [{"machine": machine, "time_per_unit": "1m"} for machine in ("s1", "s2")]
    order = {"id": "A", "quantity": 100, "steps": [{"id": "cut", "split": {"parts": 2}, "options": options}]}
    return {"plant": {"id": "shop", "machines": [{"id": "s1"}, {"id": "s2"}]}, "now": at(0), "orders": [order]}


def progress_of(site, order):
    return next(entry for entry in site.daemon.scenario()["orders"] if entry["id"] == order).get("progress", [])


def press(browser, selector):
    """By keyboard, which the guard against double taps lets through."""
    browser.find(f"{selector}:not(:disabled)").send_keys(Keys.ENTER)


def in_board(browser, expression):
    return browser.run(
        """return Promise.all(["gantt/viewport", "store"].map((name) => import(`/assets/board/${name}.js`)))
            .then(([{xOf, topOf, viewport}, {store}]) => """
        + f"{expression})"
    )


def lanes(browser):
    return in_board(browser, "store.live.lanes.map(({name, bars}) => [name, bars.map(({order}) => order.id)])")


def move_to(browser, lane, minutes=None):
    """With no time, to the lane's name."""
    x = 40 if minutes is None else f"xOf(Date.parse('{at(minutes)}') / 1000)"
    offset = in_board(browser, f"[{x} - viewport.width / 2, topOf({lane} + 0.4) - viewport.height / 2]")
    actions = ActionChains(browser.driver, duration=0)
    return actions.move_to_element_with_offset(browser.find("#gantt"), *map(round, offset))


def test_people_and_outside_work_have_lists_beside_the_machines(open_site, connect):
    site = open_site(works())
    assert sorted(site.client.lists()) == ["filler", "oven", "w1", "w2"]
    for topic, expected in (("people/ann%2F1", [("F", "weld")]), ("outside", [("R", "zinc")])):
        assert queue(site.client.latest(topic)) == expected
        assert site.daemon.get(f"/api/v1/{topic}") == site.client.latest(topic)
    status, answer = site.daemon.request("GET", "/api/v1/people/bop")
    assert status == 404 and "bob" in answer["error"]

    site.client.publish("people/gone", json.dumps({"person": "gone"}), retain=True)
    site.crash()
    site.start()
    plant = site.daemon.scenario()["plant"]
    plant["resources"] = [resource for resource in plant["resources"] if resource["id"] != "bob"]
    site.client.apply({"plant": plant})
    later = connect()
    later.catch_up()
    assert [bool(later.heard(f"people/{person}")) for person in ("ann%2F1", "bob", "gone")] == [True, False, False]


def test_a_terminal_names_people_labels_tools_and_the_cleaning(open_site, browser):
    site = open_site(works())
    browser.open(site.daemon, "/terminal/w1", TABLET)
    browser.see("#people", "Ann <b>, then Bob from 14:00")
    browser.see("#labels", "customer: Acme <i>")
    browser.open(site.daemon, "/terminal/filler?lang=pt", TABLET)
    browser.see("#job", "Limpar antes")
    browser.see("#tools", "Jar head")


def test_a_load_is_one_card_and_is_started_and_finished_as_one(open_site, browser):
    site = open_site(works())
    browser.open(site.daemon, "/terminal/oven", TABLET)
    browser.see("#job h2", "Load 1")
    browser.see("#fullness", "80% full")
    assert sorted(text.split()[0] for text in browser.texts("#lots li")) == ["P1", "P2"]
    assert browser.texts("#queue li") == []
    press(browser, "#start")
    site.client.wait_for_plan(1)
    assert [progress_of(site, order)[0]["load"] for order in ("P1", "P2")] == [1, 1]

    press(browser, "#lots li[data-key*=P2] button")
    press(browser, "#count")
    browser.see("dialog h2", "P2")
    browser.run("document.querySelector('dialog [name=scrap]').value = 1")
    press(browser, "dialog [type=submit]")
    browser.see("#lots", "1 scrap")
    press(browser, "#finish")
    browser.see("dialog", "P2 2 good 1 scrap")
    press(browser, "dialog [type=submit]")
    browser.see("#job", "Nothing to do")
    site.client.wait_for_plan(3)
    assert [
        site.client.wait_for(f"orders/{order}", lambda status: status["state"] == "DONE").get("shortfall")
        for order in ("P1", "P2")
    ] == [None, 1]


def test_a_person_starts_from_their_own_page_and_sees_their_absence(open_site, browser):
    site = open_site(works())
    browser.open(site.daemon, "/terminal/", TABLET)
    browser.click("a[href='/person/bob']")
    browser.see("h1", "Bob")
    browser.see("#job", "F w1 · frame")
    assert browser.texts("#down") == []
    press(browser, "#start")
    site.client.wait_for_plan(1)
    assert progress_of(site, "F")[0]["resources"] == ["bob"]

    browser.open(site.daemon, "/person/ann%2F1", TABLET)
    browser.see("#job", "Running F")
    site.client.apply(
        {"downtime": {"id": "flu", "resource": "ann/1", "start": at(0), "end": at(600), "reason": "sick"}}
    )
    browser.see("#stopped", "Away sick · until 18:00")
    browser.see("#job", "Nothing to do")
    browser.open(site.daemon, "/person/head", TABLET)
    browser.see("h2", "This plant has no person head.")


def test_work_on_no_machine_is_started_and_finished_on_its_page(open_site, browser):
    site = open_site(works())
    browser.open(site.daemon, "/outside", TABLET)
    browser.see("#job", "zinc has to be bought R")
    press(browser, "#start")
    press(browser, "#finish")
    press(browser, "dialog [type=submit]")
    site.client.wait_for("orders/R", lambda status: status["state"] == "DONE")
    browser.see("#job", "Nothing to do")


@pytest.mark.parametrize("machine", ["s1", "s2"])
def test_a_part_is_reported_and_pinned_by_its_number(open_site, browser, machine):
    site = open_site(parted())
    part = site.client.latest(f"dispatch/{machine}")["entries"][0]["part"]
    browser.open(site.daemon, "/")
    browser.see("#orders", "A")
    move_to(browser, ["s1", "s2"].index(machine), 10).click().perform()
    browser.see(".operation.chosen", f"cut, part {part} of 2 · {machine}")
    browser.click(".operation.chosen .pin")
    browser.fill(start="")
    browser.confirm()
    site.client.wait_for_plan(1)
    assert [pin.get("part", 1) for pin in site.daemon.scenario()["orders"][0]["pins"]] == [part]
    browser.see(".operation.chosen", "Unpin")

    browser.open(site.daemon, f"/terminal/{machine}", TABLET)
    browser.see("#job", f"step cut, part {part} of 2")
    press(browser, "#start")
    site.client.wait_for_plan(2)
    assert [(fact.get("part", 1), fact["machine"]) for fact in progress_of(site, "A")] == [(part, machine)]


def test_the_board_has_groups_loads_people_tools_and_purchases(open_site, browser):
    site = open_site(works())
    site.client.apply({"downtime": {"id": "leave", "resource": "bob", "start": at(600), "end": at(700)}})
    browser.open(site.daemon, "/")
    browser.see("#purchases", "To buy: 4 zinc, order by 08:00")
    assert [[name, len(orders)] for name, orders in lanes(browser)] == [
        *(["Welding", 0], ["w1", 1], ["w2", 0], ["oven", 1], ["filler", 1], ["No machine", 1]),
        *(["People", 0], ["Ann <b>", 1], ["Bob", 1], ["Tools", 0], ["Jar head", 1]),
    ]
    assert {"Cleaning", "Away", "How full a load is"} <= set(browser.texts("#legend li"))
    move_to(browser, 3, 60).perform()
    browser.see("#tip", "Load 1 · 80% full (8 / 10)")
    browser.see("#tip", "P2 · 3 × pin")
    move_to(browser, 7, 60).click().perform()
    browser.see("#details", "customer Acme <i>")
    browser.see(".operation", "weld · w1 · Ann <b>, Bob")

    move_to(browser, 0).click().perform()
    browser.wait(lambda: lanes(browser)[:2] in ([["Welding", ["F"]], ["oven", [order]]] for order in ("P1", "P2")))
    browser.open(site.daemon, "/")
    browser.click(".return")
    browser.see("#orders", "Acme <i>")
    assert len(lanes(browser)) == 9, "what is folded stays so"
    browser.click("#fold")
    browser.wait(lambda: [name for name, _ in lanes(browser)][-2:] == ["People", "Tools"])

    for query, found in (("acme", "F"), ("welding", "F"), ("jar h", "J")):
        browser.find("#search").send_keys(Keys.CONTROL, "a", Keys.NULL, query)
        browser.wait(lambda: browser.texts("#orders strong") == [found])


def test_the_live_board_tells_a_transfer_from_blocking(open_site, browser):
    steps = [{"id": machine, "options": [{"machine": machine, "time": "1h"}]} for machine in ("mixer", "tank")]
    steps[0]["transfer"] = "30m"
    plant = {"id": "shop", "machines": [{"id": "mixer"}, {"id": "tank"}]}
    site = open_site({"plant": plant, "now": at(0), "orders": [{"id": "A", "steps": steps}]})
    browser.open(site.daemon, "/")
    browser.see("#legend", "Transfer")
    assert "Blocked" not in browser.texts("#legend li")


def test_the_table_and_the_watch_show_people_loads_and_cleanings(open_site, takt, tmp_path):
    (tmp_path / "works.json").write_text(json.dumps(works()))
    table = [
        " ".join(line.split()) for line in takt("solve", tmp_path / "works.json", "--time", "0").stdout.splitlines()
    ]
    assert [line for line in table if line.startswith("w1 F")][0].endswith("Ann <b>, Bob")
    assert len([line for line in table if line.startswith("oven 1 P")]) == 2
    assert [line for line in table if line.startswith("filler J")][0].endswith("cleaning first")
    assert any(line.startswith("zinc 4 ") for line in table)

    site = open_site(works())
    lines = [" ".join(line.split()) for line in takt("watch", "--once", *site.address).stdout.splitlines()]
    assert {"w1 F weld (Ann <b>, Bob)", "oven load 1 80%", "filler cleaning > J fill"} <= set(lines)
