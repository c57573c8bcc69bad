"""The watched export and the write-back, and spreadsheets on the board."""

import csv
import os
import threading
import time
import urllib.request
from functools import partial
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from harness.plants import at, order_ids, shafts, small_shop
from harness.process import PATIENCE_SECONDS

QUICK = '[erp]\nsettle = "100ms"\nwrite_after = "100ms"\n'
BOOK = "ABCDEFGH"


def export_of(orders, quantity=10):
    return "Job No;Part;Qty Ordered\n" + "".join(f"{order};shaft;{quantity}\n" for order in orders)


def until(probe):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := probe()):
        assert time.monotonic() < deadline, "what was awaited did not come"
        time.sleep(0.02)
    return found


def metrics(daemon):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    return direct.open(f"http://127.0.0.1:{daemon.http_port}/metrics").read().decode()


class Folder:
    """A daemon that watches a folder, and writes its dates into the same one."""

    def __init__(self, path, make_daemon, *orders):
        self.path, self.dates = path, path / "dates.csv"
        self.clock = int(time.time()) - 1000
        path.mkdir()
        settings = f'{QUICK}folder = "{path}"\nwrite_back = "{self.dates}"\n'
        self.daemon = make_daemon(small_shop(*orders), settings=settings)
        self.daemon.start()

    def drop(self, name, text):
        draft = self.path / ".draft"
        draft.write_text(text)
        self.clock += 1
        os.utime(draft, (self.clock, self.clock))
        draft.rename(self.path / name)

    def outcome(self, name, text):
        self.drop(name, text)
        return until(
            lambda: (latest := self.daemon.get("/api/v1/erp").get("latest", {})).get("name") == name and latest
        )

    def written(self):
        text = self.dates.read_text("utf-8-sig") if self.dates.exists() else ""
        return list(csv.DictReader(text.splitlines(), delimiter=";"))


@pytest.fixture
def watch(tmp_path, make_daemon):
    return partial(Folder, tmp_path / "erp", make_daemon)


def test_an_export_is_synced_once_and_its_dates_come_back(watch):
    folder = watch(shafts("Z"))
    daemon = folder.daemon
    assert folder.outcome("monday.csv", export_of("A"))["outcome"] == "SYNCED"
    daemon.process.wait_for(r'export "monday.csv": Synced 1 order, 1 new, 0 changed. Cancelled: 1')
    rows = until(lambda: (rows := folder.written()) and rows[0].get("Job No") == "A" and rows)
    assert [(row["Qty Ordered"], row["step"], row["machine"], row["end"], row["order_end"]) for row in rows] == [
        ("10", "cut", "saw", "2027-01-04 08:10", "2027-01-04 08:30"),
        ("10", "turn", "lathe", "2027-01-04 08:30", "2027-01-04 08:30"),
    ]
    assert 'takt_erp_exports_total{outcome="synced"} 1' in metrics(daemon)

    # What a planner has entered since would be cancelled by a second sync.
    daemon.post({"order": shafts("P")})
    daemon.process.kill()
    folder.drop("again.csv", export_of("A"))
    daemon.start()
    daemon.process.wait_for(r'export "again.csv": the same as the one in force')
    assert order_ids(daemon.scenario()) == ["A", "P"]


def test_empty_cut_and_stale_exports_change_nothing(watch):
    folder = watch()
    assert folder.outcome("1.csv", export_of(BOOK))["outcome"] == "SYNCED"
    assert folder.outcome("2.csv", export_of(BOOK, 25))["outcome"] == "SYNCED"
    before = folder.daemon.scenario()
    for name, text, outcome, cause in [
        ("empty.csv", "", "REFUSED", "nothing to import"),
        ("header.csv", export_of(""), "HELD", "cancels 8 of the 8"),
        ("cut.csv", export_of(BOOK, 25)[:-2], "HELD", "cut short"),
        ("cut.xlsx", "PK\x03\x04 and no more", "REFUSED", "damaged"),
        ("old.csv", export_of(BOOK), "HELD", "synced before"),
    ]:
        latest = folder.outcome(name, text)
        assert latest["outcome"] == outcome and cause in str(latest["result"]), name
    assert folder.daemon.scenario() == before
    assert "takt_erp_export_waiting 1" in metrics(folder.daemon)
    assert folder.daemon.request("POST", "/api/v1/erp/approval", '{"id": "other"}')[0] == 409


def test_a_file_that_is_still_open_waits_for_its_writer(watch):
    folder = watch(*map(shafts, "AB"))
    with open(folder.path / "slow.csv", "w") as slow:
        slow.write(export_of("A"))
        slow.flush()
        # Each write-back takes the link as long as a file takes to settle.
        for quantity in (11, 12, 13):
            folder.daemon.post({"order_changed": {"order": "A", "quantity": quantity}})
            until(lambda: folder.dates.exists() and f"A,shaft,{quantity}," in folder.dates.read_text())
        slow.write("B;shaft;4\n")
    folder.daemon.process.wait_for(r'export "slow.csv": Synced 2 orders, 0 new, 2 changed.$')


def test_an_order_that_one_export_lacked_comes_back_as_the_planner_left_it(watch):
    planned = {"hold": True, "promised": at(600), "pins": [{"step": "turn", "machine": "mill"}]}
    folder = watch(shafts("A"), shafts("B", **planned))
    folder.outcome("1.csv", export_of("A"))
    assert order_ids(folder.daemon.scenario()) == ["A"]
    folder.outcome("2.csv", export_of("AB"))
    assert folder.daemon.scenario()["orders"][1].items() >= planned.items()


def test_an_export_comes_from_a_url(make_daemon, tmp_path, cleanup):
    served = {"body": export_of("AB"), "missing": 7}

    class Erp(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200 if self.headers["Authorization"] == "Basic c2VjcmV0" else 401)
            self.send_header("Content-Length", str(len(served["body"]) + served["missing"]))
            self.end_headers()
            self.wfile.write(served["body"].encode())

    server = HTTPServer(("127.0.0.1", 0), Erp)
    threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
    cleanup.callback(server.shutdown)
    (tmp_path / "login").write_text("Basic c2VjcmV0\n")
    dates = tmp_path / "dates.csv"
    settings = f"""{QUICK}url = "http://127.0.0.1:{server.server_port}/orders.csv?key=hidden"
        authorization_file = "{tmp_path / "login"}"
        every = "100ms"
        write_back = "{dates}"
        columns = ["Auftrag=order", "Ende=order_end"]
        date_format = "%d.%m.%Y"
    """
    daemon = make_daemon(small_shop(), settings=settings)
    daemon.start()
    daemon.process.wait_for("the watched export: .*no complete answer")
    assert order_ids(daemon.scenario()) == [] and "takt_erp_source_readable 0" in metrics(daemon)
    served["missing"] = 0
    until(lambda: dates.exists() and dates.read_text("utf-8-sig") == "Auftrag;Ende\nA;04.01.2027\nB;04.01.2027\n")
    assert "hidden" not in daemon.process.output + str(daemon.get("/api/v1/erp"))


def test_a_planner_approves_the_export_that_is_held(watch, browser):
    folder = watch(*map(shafts, BOOK))
    folder.outcome("short.csv", export_of("AB"))
    browser.open(folder.daemon, "/")
    browser.see("#erp", "waits for you")
    browser.click("#review-export")
    browser.see("dialog", "Cancelled Order H")
    browser.fill()
    browser.see("#erp", "short.csv was synced")
    assert order_ids(folder.daemon.scenario()) == ["A", "B"]


def drop_on_page(browser, text):
    browser.run(
        """const dataTransfer = new DataTransfer();
           dataTransfer.items.add(new File([arguments[0]], "export.csv"));
           document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));""",
        text,
    )


def test_a_dropped_file_is_mapped_by_choosing_and_the_mapping_is_remembered(make_daemon, browser):
    daemon = make_daemon(small_shop(shafts("A"), shafts("B")))
    daemon.start()
    browser.open(daemon, "/")
    browser.see("#orders", "A")
    drop_on_page(browser, "Auftrag;Teil;Menge\nA;shaft;12\nN;shaft;3\n")
    browser.see("dialog .columns", "A · N")
    for header, field in [("Auftrag", "id"), ("Teil", "product"), ("Menge", "quantity")]:
        assert "--" not in browser.texts("dialog")[0]
        browser.click(f'select[aria-label="{header}"] [value="{field}"]')
        browser.see_no(".import[aria-busy]")
    browser.see("dialog .changes", "quantity 10 → 12")
    browser.see("dialog .absent", "B")
    browser.fill()
    browser.see("#orders", "3 × shaft")

    drop_on_page(browser, "Auftrag;Teil;Menge\nA;shaft;12\n")
    browser.see("dialog", "Nothing changes")
    browser.click("dialog [name=sync]")
    browser.see("dialog", "Cancelled: 2")
    daemon.post({"started": {"order": "B", "step": "cut", "machine": "saw"}})
    browser.fill()
    browser.see("dialog .problem", "The preview has changed")
    browser.see("dialog .begun", "B")
    browser.fill()
    browser.see("#toast", "export.csv imported")
    until(lambda: order_ids(daemon.scenario()) == ["A", "B"])
