"""The report that `-o plan.html` writes, opened from its file in Chromium."""

import json

import pytest
from harness.plants import MONDAY, at, job, shafts, small_shop
from harness.shops import example
from selenium.webdriver import ActionChains, Keys

LATE, BAR, PAPER = [201, 58, 46], [156, 195, 238], [255, 255, 255]


class Report:
    """Places in the chart are a row and a time in seconds. A row's middle is at .5, and curves follow the lanes."""

    def __init__(self, browser):
        self.browser = browser

    def view(self, expression):
        return self.browser.run(
            """return Promise.all([import("board/gantt/viewport.js"), import("board/store.js")])
                .then(([{xOf, topOf, timeAt, viewport, CURVE_HEIGHT}, {store}]) => """
            + f"{expression})"
        )

    def lanes(self):
        return self.view("store.live.lanes.map(({name, bars}) => [name, bars.map(({order}) => order.id)])")

    def period(self):
        return self.view("[viewport.from, timeAt(viewport.width)]")

    def point(self, row, time):
        lanes = len(self.lanes())
        return self.view(f"[xOf({time}), topOf({min(row, lanes)}) + {max(0, row - lanes)} * CURVE_HEIGHT]")

    def colour(self, row, time):
        script = """return new Promise(requestAnimationFrame).then(() =>
            [...document.getElementById("gantt").getContext("2d").getImageData(...arguments, 1, 1).data])"""
        return self.browser.run(script, *self.point(row, time))[:3]

    def move_to(self, row, time, actions=None):
        chart, (x, y) = self.browser.find("#gantt"), self.point(row, time)
        actions = actions or ActionChains(self.browser.driver, duration=0)
        # Selenium counts from the middle.
        offset = round(x - chart.size["width"] / 2), round(y - chart.size["height"] / 2)
        return actions.move_to_element_with_offset(chart, *offset)

    def tip(self, row, time):
        self.move_to(row, time).perform()
        return self.browser.texts("#tip:not([hidden]) p")

    def figures(self):
        return dict(zip(self.browser.texts("#header dt"), self.browser.texts("#header dd")))

    def legend(self):
        return self.browser.texts("#legend li")

    def show_by_order(self):
        self.browser.click("#by-order")
        self.browser.find("#by-order[aria-pressed=true]")

    def show_as_printed(self):
        """Gives the words that are painted on the charts."""
        self.browser.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
        return self.browser.run(
            """const [words, pen] = [[], CanvasRenderingContext2D.prototype], {fillText} = pen;
            pen.fillText = function (text, x, y) { if (y < this.canvas.height / 2) words.push(text); };
            dispatchEvent(new Event("beforeprint"));
            pen.fillText = fillText;
            return words"""
        )


def minute(minutes):
    return MONDAY.timestamp() + 60 * minutes


@pytest.fixture
def open_report(takt, browser, tmp_path):
    def open_report(source, *flags):
        path = tmp_path / "plan.html"
        text = source if isinstance(source, str) else json.dumps(source)
        solved = takt("solve", "-", "--method", "given", "-o", path, *flags, stdin=text)
        assert solved.returncode == 0, solved.stderr
        browser.open_address(path.as_uri())
        browser.find("#legend ul")
        return Report(browser)

    yield open_report
    browser.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})


def test_a_plan_can_be_explored_and_not_changed(open_report, browser):
    report = open_report(small_shop(shafts("A"), shafts("B", due=at(30)), job("C", "saw", "5m", deadline=at(20))))
    assert report.lanes() == [["saw", ["A", "B", "C"]], ["lathe", ["A", "B"]], ["mill", []]]
    assert {"Orders planned": "3", "Late orders": "2", "Makespan": "50 min"}.items() <= report.figures().items()
    assert browser.texts("#orders strong") == ["B", "C", "A"]
    assert [report.colour(1.5, minute(time)) for time in (7, 22, 42)] == [PAPER, BAR, LATE]
    assert report.tip(0.95, minute(2.5)) == ["Lots waiting: 2", "Mon 4 Jan 08:02"]

    report.move_to(1.5, minute(42)).click().perform()
    browser.see("#details", "20 min late")
    browser.see("#why", "queues for lathe behind A")
    browser.see(".chosen", "Lot waits: Mon 4 Jan 08:20 – 08:30 (10 min) Work: Mon 4 Jan 08:30 – 08:50 (20 min)")
    browser.find("#gantt").send_keys(Keys.LEFT, Keys.ENTER)
    browser.see("#spoken", "A · 10 × shaft. step turn on lathe")
    assert not browser.texts("dialog, .pin, #new-order")

    start, end = report.period()
    browser.find("#gantt").send_keys("+")
    zoomed_start, zoomed_end = report.period()
    assert zoomed_end - zoomed_start == pytest.approx((end - start) / 1.5)
    # On the board, this would pin the bar.
    report.move_to(1.5, minute(15), report.move_to(1.5, minute(25)).click_and_hold()).release().perform()
    assert report.period()[0] == pytest.approx(zoomed_start + 600, abs=10)
    browser.click("#all")
    assert report.period() == pytest.approx([start, end], abs=1)

    report.show_by_order()
    assert report.lanes() == [["B", ["B", "B"]], ["C", ["C"]], ["A", ["A", "A"]]]
    assert {"Lot waits", "Due"} <= set(report.legend())


def test_blocking_is_drawn_where_santos_has_it(open_report):
    report = open_report(example("flow-line-blocking"))
    blocked = "store.live.lanes.flatMap(({bars}) => bars.flatMap(({phases}) => phases))"
    blocked += '.filter(({kind}) => kind === "blocked").map(({start, end}) => [start, end])'
    assert sorted(report.view(blocked)) == [[11, 14], [12, 14]]
    assert "Blocked" in report.legend() and "Setup" not in report.legend()


def test_a_batch_plant_shows_transfers_cleaning_utilities_and_stock_in_plant_time(open_report, browser):
    react = {
        "id": "react",
        "options": [{"machine": "saw", "setup": "30m", "time": "2h", "also": [{"machine": "mill", "duration": "1h"}]}],
        "transfer": "15m",
        "uses": [{"resource": "steam", "amount": 2.5}],
        "consumes": [{"material": "acid", "quantity": 70}],
    }
    dry = {"id": "dry", "options": [{"machine": "lathe", "time": "1h"}]}
    plant = small_shop({"id": "A", "steps": [react, dry], "due": at(60)})
    plant["plant"].update(time_zone="Asia/Tokyo", resources=[{"id": "steam", "capacity": 4}])
    plant["materials"] = [{"id": "acid", "stock": 100, "safety_stock": 40, "max_stock": 150}]
    plant["downtimes"] = [{"machine": "lathe", "start": at(0), "end": at(180)}]
    report = open_report(plant)
    browser.see("#header", "Mon 4 Jan 2027 17:00 to Mon 4 Jan 2027 21:15, in Asia/Tokyo")
    assert {"Setup", "Transfer", "Blocked", "Held for another machine", "Stopped", "Past a limit"} <= {*report.legend()}
    assert report.tip(0.5, minute(60))[2:] == [
        "Lot waits: Mon 4 Jan 17:00 – 17:30 (30 min)",
        "Setup: Mon 4 Jan 17:00 – 17:30 (30 min)",
        "Work: Mon 4 Jan 17:30 – 19:30 (2 h)",
        "Blocked: Mon 4 Jan 19:30 – 20:00 (30 min)",
        "Transfer: Mon 4 Jan 20:00 – 20:15 (15 min)",
        "3 h 15 min late",
    ]
    assert [report.tip(row, minute(70))[0] for row in (3.5, 4.5)] == ["steam: 2.5", "acid: 30"]
    assert report.colour(4.05, minute(10)) == PAPER != report.colour(4.05, minute(70))
    assert {"peak 2.5", "capacity 4", "stock 30 to 100", "safety 40, max. 150"} <= set(report.show_as_printed())


def test_a_benchmark_counts_in_plain_seconds(open_report, browser):
    report = open_report("2 2\n0 300 1 200\n0 100 1 4000\n", "--format", "job-shop")
    browser.see("#header", "0 to 4500, in seconds")
    assert {"Makespan": "4500 s", "Objective": "1.25"}.items() <= report.figures().items()
    assert report.tip(1.5, 2000)[2:] == ["Lot waits: 400 – 500 (100 s)", "Work: 500 – 4500 (4000 s)"]
    painted = report.show_as_printed()
    assert {"1000", "4000"} <= set(painted) and not [text for text in painted if ":" in text or "Jan" in text]


def test_work_on_no_machine_gets_as_many_lanes_as_it_needs(open_report):
    cool = [{"id": "cool", "options": [{"time": "1h"}]}]
    orders = [{"id": "A", "steps": cool}, {"id": "B", "steps": cool}, {"id": "C", "steps": cool, "release": at(60)}]
    report = open_report(small_shop(*orders))
    assert report.lanes()[3:] == [["No machine", ["A", "C"]], ["", ["B"]]]
    assert report.tip(4.5, minute(30))[:2] == ["B · 1 × B", "step cool"]


def test_paper_has_every_machine_and_what_the_side_panel_lists(open_report, browser):
    machines = [f"press-{number}" for number in range(50)]
    plant = small_shop(job("L", "press-49", "1h", due=at(15)), job("U", "saw", "1h", after=["H"]))
    plant["orders"].append(job("H", "saw", "1h", hold=True))
    plant["plant"]["machines"] += [{"id": machine} for machine in machines]
    report = open_report(plant, "--sequence", "L")
    browser.see(".warnings", "Warnings: 1")
    on_screen = report.period()
    assert [text for text in report.show_as_printed() if text in machines][:50] == machines
    unplanned, warning, late = browser.texts("#paper tbody tr")
    assert unplanned.startswith("U ") and "H" in unplanned and "the sequence names 1 of the 3 orders" in warning
    assert late.startswith("L Mon 4 Jan 08:15 Mon 4 Jan 09:00 45 min")
    assert not browser.find("main").is_displayed() and report.period() == on_screen


def test_users_text_stays_text_and_the_page_needs_nothing_else(open_report, browser):
    name = "\"'></script><!--<script>alert(1)</script><img src=x>&amp;\u2028\u2029\\u003c %23 ${1} ç"
    plant = small_shop(job(name, name, "1h", product=name, due=at(1)), job("B" + name, "saw", "1h", after=["H"]))
    plant["orders"].append(job("H", "saw", "1h", hold=True))
    plant["plant"].update(id=name, resources=[{"id": name, "capacity": 1}])
    plant["plant"]["machines"].append({"id": name, "name": name})
    plant["materials"] = [{"id": name}]
    report = open_report(plant)
    assert report.lanes()[3] == [name, [name]]
    assert browser.run("return document.querySelector('h1').textContent") == f"Plan for {name}"
    browser.see("#orders li:first-child", "Unplanned")
    assert report.tip(3.5, minute(30))[0].startswith(" ".join(name.split()))
    report.show_as_printed()
    assert not browser.texts("img, link, [src], [href], body script")
    assert browser.run("return performance.getEntriesByType('resource').length") == 0


def test_an_empty_plan_is_a_page_too(open_report, browser):
    open_report(small_shop()).show_as_printed()
    browser.see("#header", "Nothing is planned")
