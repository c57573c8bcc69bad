"""An import that is the whole order book, or part of a route; and the plant's way out and back in."""

import json

import pytest
from harness.plants import at, order_ids, shafts, small_shop
from harness.process import ROOT

WORKSHOP = ROOT / "deploy/examples/workshop.json"
BEGUN = [{"step": "cut", "machine": "saw", "start": at(-5)}]


@pytest.fixture
def imported(takt, tmp_path):
    """Imports a text into a scenario, and gives the command's result and the new scenario, if it wrote one."""

    def imported(scenario, text, *flags):
        (tmp_path / "base.json").write_text(json.dumps(scenario))
        (tmp_path / "sheet.csv").write_text(text)
        out = tmp_path / "out.json"
        out.unlink(missing_ok=True)
        done = takt("import", tmp_path / "base.json", tmp_path / "sheet.csv", "-o", out, *flags)
        return done, json.loads(out.read_text()) if out.exists() else None

    return imported


def test_a_sync_says_what_it_does_and_keeps_what_planners_set(open_site, takt, tmp_path):
    planned = {"hold": True, "promised": at(600), "pins": [{"step": "turn", "machine": "mill"}]}
    site = open_site(small_shop(shafts("A", **planned), shafts("B", progress=BEGUN), *map(shafts, "CDE")))
    sheet = tmp_path / "export.csv"
    sheet.write_text("Order,Item,Qty,Status\nA,shaft,12,Released\nD,shaft,10,Open\nE,shaft,10,Closed\nN,shaft,3,Open\n")
    command = ("import", f"http://127.0.0.1:{site.daemon.http_port}", sheet, "--sync")
    before = site.daemon.scenario()
    trial = takt(*command, "--dry-run")
    assert trial.stdout.splitlines() == [
        'changed order "A": quantity 10 -> 12',
        'added order "N": product shaft, quantity 3',
        'cancelled order "C": product shaft, quantity 10',
        'cancelled order "E": product shaft, quantity 10',
        'Not cancelled, since they have begun: "B"',
    ]
    assert trial.returncode == 0 and site.daemon.scenario() == before

    done = takt(*command)
    assert done.stdout == trial.stdout and "Imported 3 orders, 1 new, 1 changed. Cancelled: 2." in done.stderr
    orders = site.daemon.scenario()["orders"]
    assert [order["id"] for order in orders] == ["A", "B", "D", "N"]
    assert orders[0].items() >= shafts("A", quantity=12, **planned).items()
    sequence = site.daemon.get("/healthz")["sequence"]
    assert takt(*command).returncode == 0 and site.daemon.get("/healthz")["sequence"] == sequence


def test_without_sync_absent_orders_are_named_and_stay(imported):
    done, scenario = imported(small_shop(shafts("A", hold=True), shafts("B")), "id,product,hold\nA,shaft,\n")
    assert 'lack, and that stay: "B"' in done.stdout
    assert scenario["orders"] == [shafts("A"), shafts("B")]


def test_a_status_releases_only_its_own_hold(imported):
    book = small_shop(shafts("A"), shafts("B", hold=True))
    _, held = imported(book, "id,product,status\nA,shaft,On hold\nB,shaft,On hold\n")
    assert [order.get("hold") for order in held["orders"]] == [True, True]
    assert imported(held, "id,product,status\nA,shaft,Open\nB,shaft,Open\n")[1]["orders"] == book["orders"]


def test_cancelling_most_of_the_book_needs_a_yes(imported, make_daemon):
    book, text = small_shop(*map(shafts, "ABCDEFG")), "id,product\nA,shaft\n"
    done, scenario = imported(book, text, "--sync")
    assert (done.returncode, scenario) == (2, None) and "cancels 6 of the 7 open orders" in done.stderr
    assert order_ids(imported(book, text, "--sync", "--yes")[1]) == ["A"]
    assert imported(small_shop(shafts("A")), "id,product\n", "--sync")[1] is None
    assert "no table of orders" in imported(book, "machine\npress\n", "--sync")[0].stderr

    daemon = make_daemon(book)
    daemon.start()
    status, answer = daemon.request("POST", "/api/v1/import?sync=true", text)
    assert status == 409 and "events" not in answer and len(answer["changes"]) == 6


def test_a_skipped_row_cancels_nothing(imported):
    book = small_shop(*map(shafts, "ABC"))
    done, scenario = imported(book, "id,product,qty\nA,shaft,many\nB,shaft,4\nN,shaft,-1\n", "--sync", "--skip-bad")
    assert scenario["orders"] == [shafts("A"), shafts("B", quantity=4)]
    assert done.returncode == 0 and done.stderr.count("skipped: ") == 3 and "row 4" in done.stderr
    done, scenario = imported(book, "id,product,qty\n,shaft,3\nB,shaft,4\n", "--sync", "--skip-bad")
    assert order_ids(scenario) == ["A", "B", "C"] and "may be any order's row" in done.stderr
    assert imported(book, "id,product,Menge\nA,shaft,3\n", "--skip-bad")[0].returncode == 2
    assert imported(book, "id,product\nA,shft\n", "--skip-bad")[0].returncode == 2


def test_a_route_with_a_bad_row_is_skipped_whole(imported):
    rows = "product,step,machine,time (min)\nshaft,cut,saw,1\nshaft,turn,lath,2\npin,cut,saw,3\n"
    done, scenario = imported(small_shop(), rows, "--skip-bad")
    assert [len(route["steps"]) for route in scenario["plant"]["routes"]] == [2, 1]
    assert done.stdout.startswith('added route "pin"') and "row 2: left out" in done.stderr


def test_a_merge_reaches_the_daemon_as_one_route(make_daemon):
    daemon = make_daemon(small_shop())
    daemon.start()
    row = "product,step,machine,time per unit (min)\nshaft,turn,mill,3\n"
    _, answer = daemon.request("POST", "/api/v1/import?merge=true&events=changes", row)
    change = {"name": "steps[turn].options[mill].time_per_unit", "before": "4m", "after": "3m"}
    assert answer["changes"] == [{"kind": "CHANGED", "record": "route", "id": "shaft", "fields": [change]}]
    assert [list(event["plant_changed"]) for event in answer["events"]] == [["routes"]]


EXAMPLES = ["metal-shop", "machining-plant", "batch-plant-demand", "hybrid-line", "calender-july"]
EXAMPLES += [f"recipes/{path.stem}" for path in sorted((ROOT / "deploy/examples/recipes").glob("*.json"))]


@pytest.mark.parametrize("name", EXAMPLES)
def test_importing_an_export_changes_nothing(takt, tmp_path, name):
    example, workbook = ROOT / f"deploy/examples/{name}.json", tmp_path / "plant.xlsx"
    for language in ("en", "pt"):
        assert takt("export", example, "-o", workbook, "--language", language).returncode == 0
        done = takt("import", example, workbook, "--dry-run")
        assert (done.returncode, done.stdout) == (0, ""), done.stderr
        assert "left out" not in done.stderr


def test_an_export_rebuilds_the_plant(takt, tmp_path):
    example, site = ROOT / "deploy/examples/metal-shop.json", tmp_path / "site.json"
    assert takt("export", example, "-o", tmp_path / "plant.xlsx").returncode == 0
    whole = json.loads(takt("convert", example, "-o", "-").stdout)
    kept = {key: whole["plant"][key] for key in ("id", "time_zone", "objective", "policy") if key in whole["plant"]}
    site.write_text(json.dumps({"plant": kept, "now": whole["now"]}))
    assert json.loads(takt("import", site, tmp_path / "plant.xlsx").stdout) == whole


def test_a_workbook_that_libreoffice_saved_gives_what_it_shows(takt):
    done = takt("import", WORKSHOP, ROOT / "tests/data/libreoffice.xlsx", "--dry-run")
    assert done.stdout.splitlines() == [
        'changed machine "saw": efficiency added: 0.85',
        'added route "pin": product pin, steps[turn] (id turn, options (machine lathe, setup 20m, time_per_unit 3m),'
        " (machine mill, setup 20m, time_per_unit 5m))",
        'added order "WO-0012": product shaft, quantity 40, due 2027-03-25',
        'added order "WO-0013": product pin, quantity 40, due 2027-03-25, after WO-0012',
    ], done.stderr
