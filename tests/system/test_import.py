"""Spreadsheets into a scenario and into the daemon, and the other files that people save on Windows."""

import json

from harness.plants import at, order_ids, queue, shafts, small_shop

GOOD = "Ordem;Produto;Qtd;Entrega\r\n007;shaft;1.200;25/03/2027\r\nA;shaft;2,5;03/04/2027 14:30\r\n"
BAD = "id,product,quantity,due\nB,shaft,5,\nC,shft,5,\nD,shaft,-5,03/04/2027\n"


def saved(folder, name, text):
    (folder / name).write_bytes(text.encode())
    return folder / name


def test_orders_go_into_a_scenario_and_known_ones_keep_their_progress(takt, tmp_path):
    progress = [{"step": "cut", "machine": "saw", "start": at(-5)}]
    base = saved(tmp_path, "base.json", json.dumps(small_shop(shafts("A", weight=3, progress=progress), shafts("Z"))))
    done = takt("import", base, saved(tmp_path, "orders.csv", GOOD), "-o", tmp_path / "out.json")
    assert (done.returncode, done.stderr) == (0, "Imported 2 orders, 1 new, 1 changed.\n")
    cut_down = [{"quantity": 2.5, "begun_for": 10}]
    assert json.loads((tmp_path / "out.json").read_text())["orders"] == [
        shafts("A", quantity=2.5, due="2027-04-03T14:30:00Z", weight=3, progress=progress, lots=cut_down),
        shafts("Z"),
        shafts("007", quantity=1200, due="2027-03-26T00:00:00Z"),
    ]


def test_with_any_error_nothing_is_written(takt, tmp_path):
    base = saved(tmp_path, "base.json", json.dumps(small_shop()))
    done = takt("import", base, saved(tmp_path, "orders.csv", BAD), "-o", tmp_path / "out.json")
    assert done.returncode == 2 and not (tmp_path / "out.json").exists()
    for cause in (
        'row 3, column B ("product"): unknown',
        'row 4, column C ("quantity"): -5 is not positive',
        "--dates",
    ):
        assert cause in done.stderr


def test_every_faulty_route_is_named_by_its_row(takt, tmp_path):
    base = saved(tmp_path, "base.json", json.dumps(small_shop()))
    rows = "product,step,machine,time (min),after,batch size\nx,a,saw,1,b,\nx,b,saw,1,a,\ny,a,saw,1,,0\n"
    done = takt("import", base, saved(tmp_path, "routings.csv", rows))
    assert (done.returncode, done.stdout) == (2, "")
    assert "row 2: the route that begins here: steps:" in done.stderr and "cycle" in done.stderr
    assert "row 4: the route that begins here: batch_size: 0 is not positive" in done.stderr


def test_the_template_makes_a_plant_that_can_be_planned(takt, tmp_path):
    site = saved(tmp_path, "site.json", '{"id": "workshop", "time_zone": "Europe/Berlin"}')
    assert takt("import", "--template", "all", "-o", tmp_path / "plant.xlsx").returncode == 0
    assert takt("import", site, tmp_path / "plant.xlsx", "-o", tmp_path / "out.json").returncode == 0
    plan = json.loads(takt("solve", tmp_path / "out.json", "--time", "0", "-o", "-").stdout)
    assert len(plan["operations"]) == 6 and plan["unplanned"] == []


def test_the_daemon_gets_all_of_a_file_or_nothing(open_site, takt, tmp_path):
    site = open_site(small_shop())
    url = f"http://127.0.0.1:{site.daemon.http_port}"
    assert takt("import", url, saved(tmp_path, "bad.csv", BAD)).returncode == 2
    assert "is not a daemon's address" in takt("import", url + "000000", tmp_path / "bad.csv").stderr
    assert takt("import", url, saved(tmp_path, "good.csv", GOOD), "-o", tmp_path / "trial.json").returncode == 0
    assert order_ids(site.daemon.scenario()) == []

    machines = saved(tmp_path, "machines.csv", "machine\npress\n")
    routings = saved(tmp_path, "routings.csv", "product,step,machine,time (min)\nclip,bend,press,5\n")
    clips = saved(tmp_path, "clips.csv", "id,product\nC,clip\n")
    done = takt("import", url, tmp_path / "good.csv", clips, routings, machines)
    assert done.returncode == 0, done.stderr
    assert order_ids(site.daemon.scenario()) == ["007", "A", "C"]
    assert queue(site.client.wait_for("dispatch/press", queue)) == [("C", "bend")]

    site.client.apply({"started": {"order": "C", "step": "bend", "machine": "press"}})
    refused = takt("import", url, saved(tmp_path, "swap.csv", "id,product\nD,shaft\nC,shaft\n"))
    assert refused.returncode == 2 and "row 3" in refused.stderr and "is running" in refused.stderr
    assert order_ids(site.daemon.scenario()) == ["007", "A", "C"]


def test_the_route_gives_events_or_all_errors_and_stores_nothing(make_daemon):
    daemon = make_daemon(small_shop())
    daemon.start()
    status, answer = daemon.request("POST", "/api/v1/import", BAD)
    assert status == 400 and "events" not in answer
    assert [(error["row"], error["column"]) for error in answer["errors"]] == [(3, "B"), (4, "C"), (4, "D")]
    assert (answer["errors"][2]["option"], answer["errors"][2]["choices"]) == ("dates", ["day-first", "month-first"])
    assert daemon.request("POST", "/api/v1/import?dates=soon", GOOD)[0] == 400

    text = "Auftrag Nr,product,due\nA,shaft,03/04/2027\n"
    status, answer = daemon.request("POST", "/api/v1/import?dates=month-first&map=Auftrag+Nr%3Did", text)
    assert status == 200
    assert answer["events"] == [{"order": {"id": "A", "product": "shaft", "due": "2027-03-05T00:00:00Z"}}]
    assert order_ids(daemon.scenario()) == []
    assert [ack["status"] for ack in daemon.post(answer["events"])[1]] == ["ACCEPTED"]


def test_settings_plants_and_events_take_a_byte_order_mark_and_crlf(broker, connect, make_daemon):
    def from_windows(value):
        text = value if isinstance(value, str) else json.dumps(value, indent=1)
        return ("\ufeff" + text + "\n").replace("\n", "\r\n").encode()

    daemon = make_daemon(small_shop(), broker)
    daemon.plant_file.write_bytes(from_windows(small_shop()))
    daemon.settings_file.write_bytes(from_windows('# Works\n[mqtt]\nprefix = "works"'))
    client = connect("works/shop")
    daemon.start()
    client.wait_until_online()
    assert daemon.request("POST", "/api/v1/events", from_windows({"order": shafts("A")}))[0] == 200
    client.publish("events", from_windows([{"order": shafts("B")}]))
    assert client.wait_for("acks")[0]["status"] == "ACCEPTED"
    assert order_ids(daemon.scenario()) == ["A", "B"]
