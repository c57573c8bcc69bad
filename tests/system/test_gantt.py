"""The chart that `-o plan.html` writes."""

import json
from html.parser import HTMLParser

import pytest
from harness.plants import at, job, small_shop
from harness.shops import example


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.elements, self.texts = [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)

    def marks(self, kind):
        """The left and right edge of each rectangle of this kind, in percent."""
        found = [one for tag, one in self.elements if tag == "rect" and kind in one["class"].split()]
        return [(float(one["x"][:-1]), float(one["x"][:-1]) + float(one["width"][:-1])) for one in found]

    def says(self, words):
        return any(words in text for text in self.texts)


@pytest.fixture
def chart(takt, tmp_path):
    def chart(scenario):
        path = tmp_path / "plan.html"
        solved = takt("solve", "-", "--method", "given", "-o", path, stdin=json.dumps(scenario))
        assert solved.returncode == 0, solved.stderr
        return Page(path.read_text())

    return chart


def test_blocking_is_drawn_where_santos_has_it(chart):
    page = chart(example("flow-line-blocking"))
    second = page.marks("work")[0][1] / 3
    assert {(round(left / second), round(right / second)) for left, right in page.marks("blocked")} == {
        (11, 14),
        (12, 14),
    }
    assert page.marks("waiting") and not page.marks("setup") and not page.says("Setup or cleaning")


def test_a_batch_plant_shows_transfers_cleaning_utilities_and_stock_in_plant_time(chart):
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
    plant["materials"] = [{"id": "acid", "stock": 100, "safety_stock": 40}]
    plant["downtimes"] = [{"machine": "lathe", "start": at(0), "end": at(180)}]
    page = chart(plant)
    for kind in "setup", "transfer", "blocked", "auxiliary", "down", "late", "breach":
        assert page.marks(kind), kind
    for words in "Mon 04 Jan 2027, 17:00", "peak 2.5", "capacity 4", "stock, 30 to 100", "3h15m late":
        assert page.says(words), words


def test_users_text_stays_text_and_the_page_needs_nothing_else(chart):
    name = "\"'><script>alert(1)</script><img src=x>&amp;"
    plant = small_shop(job(name, name, "1h", product=name, due=at(1)), job("B" + name, "saw", "1h", after=["H"]))
    plant["orders"].append(job("H", "saw", "1h", hold=True))
    plant["plant"].update(id=name, resources=[{"id": name, "capacity": 1}])
    plant["plant"]["machines"].append({"id": name, "name": name})
    plant["materials"] = [{"id": name}]
    page = chart(plant)
    assert page.says(f"Plan for {name}") and page.says(f"B{name} is not planned")
    assert not [tag for tag, one in page.elements if tag in ("script", "img", "link") or {"src", "href"} & one.keys()]


def test_an_empty_plan_is_a_page_too(chart):
    assert chart(small_shop()).says("Nothing is planned")
