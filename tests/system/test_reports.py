"""The reports' figures, against a week that was worked out on paper: it has lunch, a breakdown and a clock change."""

import csv
import io
import json
import shutil
import subprocess
import urllib.request
from xml.etree import ElementTree

import pytest
from harness.meetings import WEEKDAYS
from harness.plants import job
from harness.process import ROOT

HOUR = 3600
SHIFTS = [{"days": WEEKDAYS, "start": "06:00", "end": "12:00"}, {"days": WEEKDAYS, "start": "12:30", "end": "14:30"}]
# Berlin's clocks go forward on Sunday 28 March.
FRIDAY, SATURDAY, SUNDAY, MONDAY, TUESDAY = (f"2027-03-{day}" for day in range(26, 31))
PLANT = {
    "id": "shop",
    "time_zone": "Europe/Berlin",
    "calendars": [{"id": "day", "shifts": SHIFTS}],
    "machines": [
        {"id": "saw", "calendar": "day", "group": "cutting"},
        {"id": "laser", "calendar": "day", "group": "cutting"},
        {"id": "oven"},
    ],
    "resources": [{"id": "ana", "calendar": "day", "skills": ["laser"]}, {"id": "crew", "capacity": 3}],
    "routes": [
        {
            "product": "bar",
            "steps": [{"id": "cut", "options": [{"machine": "saw", "setup": "20m", "time_per_unit": "24m"}]}],
        },
        {"product": "coil", "steps": [{"id": "bake", "options": [{"machine": "oven", "time": "20h"}]}]},
    ],
}


def week(*orders, **more):
    return {"plant": PLANT, "now": f"{FRIDAY} 10:00", "orders": list(orders), **more}


def hours(row, *fields):
    return tuple(float(row[field].removesuffix("s")) / HOUR if field in row else None for field in fields)


def rows_of(daemon, name):
    return daemon.get(f"/api/v1/reports/{name}")["rows"]


def send(daemon, *events):
    status, acks = daemon.post([{"time": time, **event} for time, event in events])
    assert status == 200 and {ack["status"] for ack in acks} == {"ACCEPTED"}, acks


def cutting(order, **fields):
    return {"order": order, "step": "cut", **fields}


def baking(order, **fields):
    return {"order": order, "step": "bake", **fields}


@pytest.fixture
def start(make_daemon):
    def start(scenario, **options):
        daemon = make_daemon(scenario, **options)
        daemon.start()
        return daemon

    return start


def loaded_week():
    sawing = job("A", "saw", "6h", due=f"{FRIDAY} 14:30")
    sawing["steps"][0]["options"][0]["setup"] = "30m"
    lasering = job("B", "laser", "4h", due=f"{TUESDAY} 14:30")
    lasering["steps"][0]["uses"] = [
        {"skill": "laser", "amount": 0.5},
        {"resource": "crew", "amount": 2, "duration": "1h"},
    ]
    downtimes = [
        {"machine": "saw", "start": f"{FRIDAY} 13:00", "end": f"{FRIDAY} 14:00"},
        {"resource": "crew", "amount": 1, "start": f"{FRIDAY} 20:00", "end": f"{SATURDAY} 02:00"},
    ]
    return week(sawing, lasering, job("C", "oven", "48h", due=f"{MONDAY} 12:00"), downtimes=downtimes)


def load_of(rows, kind, name):
    return [hours(row, "open", "busy", "asked") for row in rows if (row["kind"], row["id"]) == (kind, name)]


def test_load_by_day_and_by_week(start):
    daemon = start(loaded_week())
    days, shut = rows_of(daemon, "load"), (0, 0, 0)
    assert sorted({row["start"] for row in days})[2:4] == ["2027-03-27T23:00:00Z", "2027-03-28T22:00:00Z"]
    assert load_of(days, "machine", "saw") == [(3, 3, 6.5), shut, shut, (8, 3.5, 0), (8, 0, 0)]
    assert load_of(days, "machine", "oven") == [(14, 14, 0), (24, 24, 13), (23, 10, 23), (24, 0, 12), (24, 0, 0)]
    assert load_of(days, "group", "cutting") == [(7, 7, 6.5), shut, shut, (16, 3.5, 0), (16, 0, 4)]
    assert load_of(days, "skill", "laser") == [(4, 2, 0), shut, shut, (8, 0, 0), (8, 0, 2)]
    assert load_of(days, "resource", "ana") == load_of(days, "skill", "laser")
    assert load_of(days, "resource", "crew") == [(38, 2, 0), (70, 0, 0), (69, 0, 0), (72, 0, 0), (72, 0, 2)]
    weeks = rows_of(daemon, "load?by=week")
    assert weeks[0]["start"] == "2027-03-21T23:00:00Z"
    assert load_of(weeks, "machine", "oven") == [(61, 48, 36), (168, 0, 12)]
    assert [(row["load"], row["asked_load"]) for row in weeks if row["id"] == "saw"] == [(1, 2.167), (0.088, 0)]


def test_an_earlier_step_and_a_part_are_asked_for_in_time_for_what_follows(start):
    steps = [job("", "saw", "10h")["steps"][0] | {"id": "cut"}, job("", "laser", "4h")["steps"][0]]
    parent = {"id": "P", "steps": steps, "due": f"{TUESDAY} 14:30", "after": ["child"]}
    days = rows_of(start(week(parent, job("child", "oven", "5h"))), "load")
    asked = {name: [asked for *_, asked in load_of(days, "machine", name)] for name in ("laser", "saw", "oven")}
    # The saw must begin on Monday at 08:00.
    assert asked == {"laser": [0, 0, 0, 0, 4], "saw": [0, 0, 0, 6, 4], "oven": [0, 0, 0, 5, 0]}


def test_the_lots_of_a_load_count_once(start):
    scenario = week(*(job(name, "oven", "3h", family="steel") for name in "AB"))
    scenario["plant"] = PLANT | {"machines": [*PLANT["machines"][:2], {"id": "oven", "load": {"capacity": 2}}]}
    assert load_of(rows_of(start(scenario), "load"), "machine", "oven") == [(14, 3, 0)]


BARS = {"id": "A", "product": "bar", "quantity": 10, "due": f"{FRIDAY} 14:30", "promised": f"{MONDAY} 12:00"}
COIL = {"id": "C", "product": "coil", "due": SUNDAY, "labels": {"customer": "Acme"}}


def work_the_week(daemon):
    send(
        daemon,
        (f"{FRIDAY} 10:00", {"machine_status": {"machine": "saw", "state": "SETUP", **cutting("A")}}),
        (f"{FRIDAY} 10:30", {"started": cutting("A", machine="saw")}),
        (f"{FRIDAY} 11:45", {"machine_status": {"machine": "saw", "state": "DOWN", "reason": "blade"}}),
        (f"{FRIDAY} 13:00", {"machine_status": {"machine": "saw", "state": "RUNNING"}}),
        (f"{FRIDAY} 14:00", {"progress": cutting("A", good=3, scrap=1, scrap_reason="burr")}),
        (f"{SATURDAY} 12:00", {"started": baking("C", machine="oven")}),
        (f"{SUNDAY} 12:00", {"finished": baking("C")}),
        (f"{MONDAY} 06:00", {"downtime": {"machine": "laser", "start": f"{MONDAY} 11:00", "end": f"{MONDAY} 16:00"}}),
        (f"{MONDAY} 07:00", {"paused": cutting("A", good=5)}),
        (f"{MONDAY} 08:00", {"started": cutting("A", machine="saw")}),
        (f"{MONDAY} 10:15", {"finished": cutting("A", good=7, scrap=3)}),
        (f"{MONDAY} 13:00", {"machine_status": {"machine": "oven", "state": "DOWN"}}),
        (f"{TUESDAY} 13:00", {"order": job("later", "saw", "1h")}),
    )


def expect_the_week(report):
    times = {row["machine"]: row for row in report("times")}
    # 1.25 h up to the breakdown, 1.5 h after it, and on Monday 1 h and 2.25 h.
    assert (hours(times["saw"], "standard", "actual"), times["saw"]["ratio"]) == ((4, 6), 1.5)
    assert (hours(times["oven"], "standard", "actual"), times["oven"]["count"]) == ((20, 23), 1)

    delivered = [(row["order"], *hours(row, "late_by", "past_promise")) for row in report("delivery")]
    assert delivered == [("C", 0, None), ("A", 66.75, 0)]
    assert report("delivery")[0]["labels"] == {"customer": "Acme"}
    weeks = [(row["start"], row["on_time"], row["dated"], row["kept"], row["promised"]) for row in report("on-time")]
    assert weeks == [("2027-03-21T23:00:00Z", 1, 1, 0, 0), ("2027-03-28T22:00:00Z", 0, 1, 1, 1)]

    stops = [
        (row["machine"], row.get("reason"), row["breakdown"], *hours(row, "lost", "duration"))
        for row in report("downtime")
    ]
    assert stops == [("oven", None, True, 24, 24), ("laser", None, False, 3, 5), ("saw", "blade", True, 0.75, 1.25)]
    scrap = [(row["machine"], row.get("reason"), row["scrap"], row["share"]) for row in report("scrap")]
    assert scrap == [("saw", None, 2, 0.2), ("saw", "burr", 1, 0.1)]


def test_the_past_outlasts_its_orders_its_events_and_a_crash(start, takt, tmp_path):
    daemon = start(week(BARS, COIL), settings='[keep]\nfinished = "1h"\nevents = "1h"')
    work_the_week(daemon)
    daemon.process.wait_for("pruned 2 orders")
    expect_the_week(lambda name: rows_of(daemon, name))
    figures = daemon.get("/api/v1/history")["plans"]
    daemon.process.kill()

    assert takt("backup", daemon.state, tmp_path / "copy.db").returncode == 0
    for source in (daemon.state, tmp_path / "copy.db"):
        expect_the_week(lambda name: json.loads(takt("report", name, source, "--format", "json").stdout)["rows"])
    daemon.start()
    expect_the_week(lambda name: rows_of(daemon, name))
    assert [plan["now"] for plan in daemon.get("/api/v1/history")["plans"]][0] == figures[0]["now"]
    assert [row["order"] for row in rows_of(daemon, f"delivery?from={MONDAY}")] == ["A"]
    assert [row["order"] for row in rows_of(daemon, f"delivery?to={SUNDAY}")] == ["C"]
    clipped = rows_of(daemon, f"downtime?from={MONDAY}+12:00&to={MONDAY}T14:00")
    assert [(row["machine"], *hours(row, "lost")) for row in clipped] == [("laser", 1.5), ("oven", 1)]


def test_the_past_is_kept_as_long_as_the_setting_says(start):
    daemon = start(week(BARS, COIL), settings='[keep]\nfinished = "1h"\nhistory = "10d"')
    work_the_week(daemon)
    daemon.process.wait_for("pruned 2 orders")
    send(daemon, ("2027-04-08 00:00", {"finished": {"order": "later", "step": "work"}}))
    send(daemon, ("2027-04-08 02:00", {"order": job("last", "saw", "1h")}))
    daemon.process.wait_for("pruned 1 orders")
    assert [row["order"] for row in rows_of(daemon, "delivery")] == ["A", "later"]


def test_what_is_taken_back_leaves_the_past(start):
    daemon = start(week(BARS, COIL))
    stop = {"id": "service", "machine": "laser", "start": f"{FRIDAY} 10:00", "end": f"{FRIDAY} 12:00"}
    send(
        daemon,
        (f"{FRIDAY} 10:00", {"started": cutting("A", machine="saw")}),
        (f"{FRIDAY} 10:00", {"downtime": stop}),
        (f"{FRIDAY} 10:10", {"machine_status": {"machine": "oven", "state": "DOWN"}, "id": "down"}),
        (f"{FRIDAY} 10:40", {"machine_status": {"machine": "oven", "state": "IDLE"}, "id": "back"}),
        (f"{FRIDAY} 11:00", {"finished": cutting("A", good=9, scrap=1), "id": "slip"}),
    )
    assert [len(rows_of(daemon, name)) for name in ("delivery", "times", "scrap", "downtime")] == [1, 1, 1, 2]
    daemon.process.kill()
    daemon.start()
    send(daemon, *((f"{FRIDAY} 11:10", {"undo": {"event": name}}) for name in ("slip", "back")))
    assert [hours(row, "lost") for row in rows_of(daemon, "downtime") if row["machine"] == "oven"] == [(1,)]
    send(
        daemon,
        (f"{FRIDAY} 11:10", {"undo": {"event": "down"}}),
        (f"{FRIDAY} 11:10", {"downtime": {"id": "service", "cancelled": True}}),
    )
    assert [rows_of(daemon, name) for name in ("delivery", "times", "scrap", "downtime")] == [[]] * 4

    send(daemon, (f"{FRIDAY} 12:00", {"finished": cutting("A", good=9, scrap=1)}))
    send(daemon, (f"{FRIDAY} 12:10", {"finished": cutting("A", good=8, scrap=2)}))
    assert [row["scrap"] for row in rows_of(daemon, "scrap")] == [2]
    send(daemon, (f"{FRIDAY} 12:30", {"reopened": cutting("A", quantity=1)}))
    assert rows_of(daemon, "delivery") == []
    send(
        daemon,
        (f"{FRIDAY} 12:30", {"started": cutting("A", machine="saw")}),
        (f"{FRIDAY} 13:00", {"finished": cutting("A")}),
    )
    assert [row["end"] for row in rows_of(daemon, "delivery")] == [f"{FRIDAY}T12:00:00Z"]
    assert [(row["count"], row["left_out"]) for row in rows_of(daemon, "times")] == [(0, 1)]


def test_a_setup_is_timed_without_lunch(start):
    daemon = start(week(BARS))
    send(
        daemon,
        (f"{FRIDAY} 11:40", {"machine_status": {"machine": "saw", "state": "SETUP", **cutting("A")}}),
        (f"{FRIDAY} 12:40", {"started": cutting("A", machine="saw")}),
        (f"{FRIDAY} 14:00", {"finished": cutting("A")}),
    )
    assert [(row["setup_actual"], row["setup_ratio"]) for row in rows_of(daemon, "times")] == [("1800s", 1.5)]


def test_only_reported_working_time_counts_as_actual(start):
    two_steps = {
        "id": "B",
        "steps": [job("", "saw", "1h")["steps"][0] | {"id": "cut"}, job("", "laser", "1h")["steps"][0]],
    }
    two_steps["steps"][1]["uses"] = [{"skill": "laser"}]
    daemon = start(week(two_steps, COIL))
    send(
        daemon,
        (f"{FRIDAY} 10:00", {"started": cutting("B", machine="saw")}),
        (f"{FRIDAY} 10:00", {"downtime": {"resource": "ana", "start": f"{FRIDAY} 11:30", "end": f"{FRIDAY} 13:00"}}),
        (f"{FRIDAY} 11:00", {"started": {"order": "B", "step": "work", "machine": "laser"}}),
        (f"{FRIDAY} 14:00", {"finished": {"order": "B", "step": "work"}}),
        (f"{FRIDAY} 14:00", {"finished": baking("C")}),
    )
    times = {row["machine"]: (row["count"], row["left_out"], *hours(row, "actual")) for row in rows_of(daemon, "times")}
    assert times == {"saw": (0, 1, 0), "laser": (1, 0, 1.5), "oven": (0, 1, 0)}


@pytest.mark.parametrize("fixture", ["schema-1-week.db", "schema-2-week.db"])
def test_a_database_of_each_format_gives_its_past(make_daemon, takt, fixture):
    """In both, A ran from Friday 10:00 to Monday 09:00, less an hour's breakdown, and has since been pruned."""
    daemon = make_daemon({})
    daemon.command = [word for word in daemon.command if word not in ("--plant", daemon.plant_file)]
    daemon.state.mkdir()
    shutil.copy(ROOT / "tests/storage/fixtures" / fixture, daemon.state / "takt.db")

    def expect(report):
        assert [(row["order"], *hours(row, "late_by")) for row in report("delivery")] == [("A", 65.5)]
        assert [hours(row, "standard", "actual") for row in report("times")] == [(4, 6)]
        assert [(row["reason"], *hours(row, "lost")) for row in report("downtime")] == [("blade", 1)]
        assert [row["scrap"] for row in report("scrap")] == [2]
        assert [row["order"] for row in report("orders")] == ["later"]

    expect(lambda name: json.loads(takt("report", name, daemon.state, "--format", "json").stdout)["rows"])
    for _ in range(2):
        daemon.start()
        expect(lambda name: rows_of(daemon, name))
        daemon.process.kill()


def test_the_open_orders_and_the_plan_are_the_same_from_every_source(start, takt, tmp_path):
    daemon = start(week(BARS, COIL, job("held", "saw", "1h", hold=True)))
    orders = rows_of(daemon, "orders")
    assert [(row["order"], row["state"], *hours(row, "late_by")) for row in orders] == [
        ("A", "PLANNED", 62.5 + 1 / 3),
        ("C", "PLANNED", 0),
        ("held", "HELD", None),
    ]
    assert orders[0]["reason"] and orders[0]["expected_end"] == f"{MONDAY}T04:20:00Z"
    for row, planned in zip(rows_of(daemon, "plan"), daemon.schedule()["operations"], strict=True):
        assert planned.items() <= row.items()
    (tmp_path / "plan.json").write_text(json.dumps(daemon.schedule()))
    sources = [[f"http://127.0.0.1:{daemon.http_port}"], [daemon.state], [daemon.plant_file, "--time", "0"]]
    for source in [*sources, [daemon.plant_file, "--schedule", tmp_path / "plan.json"]]:
        assert json.loads(takt("report", "orders", *source, "--format", "json").stdout)["rows"] == orders
    assert "2027-03-29 06:20:00" in takt("report", "plan", *sources[0], "--from", MONDAY).stdout


def test_purchases_are_the_schedule_s(start):
    order = job("A", "oven", "1h")
    order["steps"][0]["consumes"] = [{"material": "gas", "quantity": 5}]
    daemon = start(week(order, materials=[{"id": "gas", "stock": 2, "lead_time": "1d"}]))
    assert [row["quantity"] for row in rows_of(daemon, "purchases")] == [3]


@pytest.mark.parametrize(
    "path, status, words",
    [
        ("lode", 404, 'did you mean "load"'),
        ("load?by=month", 400, 'by: "month" is no period; expected day or week'),
        ("load?format=pdf", 400, "expected json, csv or xlsx"),
        ("orders?by=day", 400, "by: the report orders does not take it"),
        ("times?from=soon", 400, 'from: "soon"'),
        (f"times?from={MONDAY}&to={FRIDAY}", 400, "is not after from"),
        ("remedies?search=1h", 400, "expected 1s to 25s"),
    ],
)
def test_a_bad_request_is_told_what_is_expected(start, path, status, words):
    answer = start(week()).request("GET", f"/api/v1/reports/{path}")
    assert (answer[0], words in answer[1]["error"]) == (status, True), answer


def test_sheets_have_true_dates_and_numbers_and_keep_text_as_text(start, takt, tmp_path):
    texts = {"formula": "=1+1", "zeros": "007", "markup": '<b>&"\x1b_x0041_', "due": " 3/4 "}
    daemon = start(week(BARS | {"labels": texts, "quantity": 10.5}))
    address = f"http://127.0.0.1:{daemon.http_port}"
    with urllib.request.urlopen(f"{address}/api/v1/reports/orders?format=csv") as answer:
        assert answer.headers["Content-Disposition"] == f'attachment; filename="orders-{FRIDAY}.csv"'
        (row,) = csv.DictReader(io.StringIO(answer.read().decode("utf-8-sig")))
    assert (row["expected_end"], row["late_by"], row["formula"]) == (f"{MONDAY} 06:32:00", "63:02:00", "'=1+1")

    assert takt("report", "orders", address, "-o", tmp_path / "orders.xlsx").returncode == 0
    office = ["soffice", f"-env:UserInstallation=file://{tmp_path}/office", "--headless", "--convert-to", "fods"]
    subprocess.run([*office, "orders.xlsx"], cwd=tmp_path, check=True, capture_output=True, timeout=300)
    book = ElementTree.parse(tmp_path / "orders.fods")

    def cells_of(line):
        for cell in line:
            traits = {name.split("}")[1]: value for name, value in cell.attrib.items()}
            value = traits.get("date-value") or traits.get("time-value") or traits.get("value")
            found = (traits.get("value-type"), value or "".join(cell.itertext()).strip())
            yield from [found] * min(2, int(traits.get("number-columns-repeated", 1)))

    names, values = (list(cells_of(line)) for line in book.findall(".//{*}table-row")[:2])
    cells = {name: value for (_, name), value in zip(names, values)}
    assert cells["expected_end"] == ("date", f"{MONDAY}T06:32:00")
    assert cells["late_by"] == ("time", "PT63H02M00S")
    assert cells["quantity"] == ("float", "10.5")
    assert [cells[name] for name in ("formula", "zeros", "labels.due")] == [
        ("string", text) for text in ("=1+1", "007", "3/4")
    ]
    assert cells["markup"][1].replace("\x1b", "") == '<b>&"_x0041_'
