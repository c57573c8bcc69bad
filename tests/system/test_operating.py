"""Who may use HTTP, and what whoever runs the daemon has: metrics, status, reloads and the API's description."""

import http.client
import json
import re
import ssl
from signal import SIGHUP

import jsonschema
import pytest
from harness.certificates import Authority
from harness.plants import order_ids, shafts, small_shop
from harness.process import BUILD, PATIENCE_SECONDS, ROOT, run
from prometheus_client.parser import text_string_to_metric_families

ORDER = json.dumps({"order": shafts("B")})
STARTED = json.dumps({"started": {"order": "A", "step": "cut", "machine": "saw"}})
TOKENS = {role: f"{role}-0123456789abcdef" for role in ("viewer", "operator", "planner")}


def ask(daemon, path, body=None, headers=None, tls=None):
    """The status and the text of the answer."""
    address = {"host": "127.0.0.1", "port": daemon.http_port, "timeout": PATIENCE_SECONDS}
    connection = http.client.HTTPSConnection(**address, context=tls) if tls else http.client.HTTPConnection(**address)
    try:
        connection.request("GET" if body is None else "POST", path, body, headers or {})
        response = connection.getresponse()
        is_endless = response.getheader("Content-Type").startswith("text/event-stream")
        return response.status, "" if is_endless else response.read().decode(errors="replace")
    finally:
        connection.close()


def bearer(role):
    return {"Authorization": f"Bearer {TOKENS.get(role, role)}"}


def metrics(daemon):
    families = text_string_to_metric_families(ask(daemon, "/metrics")[1])
    return {" ".join([row.name, *row.labels.values()]): row.value for family in families for row in family.samples}


def reload(daemon):
    since = len(daemon.process.lines.items)
    daemon.process.signal(SIGHUP)
    return daemon.process.wait_for("(not )?reloaded.*", since)[0]


@pytest.fixture
def start(make_daemon):
    def start(settings="", **options):
        daemon = make_daemon(small_shop(shafts("A")), settings=settings, **options)
        daemon.start()
        return daemon

    return start


@pytest.fixture
def tokens(tmp_path):
    path = tmp_path / "tokens"
    path.write_text("# role and token\r\n" + "".join(f"{role} {token}  # note\r\n" for role, token in TOKENS.items()))
    return path


def test_another_sites_page_can_neither_send_nor_read(start):
    daemon = start('http.hosts = ["takt.example"]')
    rebound = f"rebound.example:{daemon.http_port}"
    for headers in (
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Host": rebound},
        {"Host": rebound, "Origin": f"http://{rebound}"},
        {"Host": "127.0.0.1.rebound.example"},
        {"Sec-Fetch-Site": "cross-site"},
    ):
        assert ask(daemon, "/api/v1/events", ORDER, {"Content-Type": "application/json", **headers})[0] == 403, headers
        assert ask(daemon, "/api/v1/schedule", None, headers)[0] == 403, headers
    assert ask(daemon, "/api/v1/events", ORDER, {"Referer": "http://other.example/form"})[0] == 403
    own = {"Origin": f"http://127.0.0.1:{daemon.http_port}", "Sec-Fetch-Site": "same-origin"}
    assert ask(daemon, "/api/v1/events", ORDER, {**own, "Content-Type": "text/plain"})[0] == 415
    assert order_ids(daemon.scenario()) == ["A"]

    for headers in (
        {},
        {"Content-Type": "application/x-www-form-urlencoded"},
        {"Content-Type": "text/plain", "Host": "localhost:9000"},
        {"Content-Type": "application/json", **own},
        {"Content-Type": "application/json", "Origin": "https://takt.example", "Host": "takt.example"},
    ):
        assert ask(daemon, "/api/v1/events", ORDER, headers)[0] == 200, headers


def test_each_role_may_do_only_its_own(start, tokens):
    daemon = start(f'http.tokens_file = "{tokens}"')
    requests = [("/healthz", None), ("/metrics", None), ("/api/v1/schedule", None)]
    requests += [("/api/v1/events", STARTED), ("/api/v1/events", ORDER), ("/api/v1/import", "id,product\nC,shaft")]
    assert [ask(daemon, *request)[0] for request in requests] == [200, 401, 401, 401, 401, 401]
    for role, statuses in {
        TOKENS["planner"][:-1]: [200, 401, 401, 401, 401, 401],
        "viewer": [200, 200, 200, 403, 403, 403],
        "operator": [200, 200, 200, 200, 400, 403],
        "planner": [200, 200, 200, 200, 200, 200],
    }.items():
        assert [ask(daemon, *request, bearer(role))[0] for request in requests] == statuses, role
    assert "0123456789" not in daemon.process.output


def test_settings_that_would_be_unsafe_are_refused_without_showing_secrets(tmp_path):
    (tmp_path / "swapped").write_text("0123456789abcdefghi planner")
    (tmp_path / "empty").write_text("# nobody yet")
    for settings, complaint in {
        'http.listen = "0.0.0.0:8258"': "needs tokens",
        'http.tokens_file = "swapped"': "line 1",
        'http.tokens_file = "empty"': "no token",
        'http = {certificate_file = "empty", key_file = "swapped"}': "PEM",
        'mqtt = {broker = "tcp://127.0.0.1:1", ca_file = "empty"}': "ssl://",
        'mqtt.broker = "tcp://me:0123456789@127.0.0.1:1"': "login",
        'mqtt.password = "0123456789"': "password_file",
    }.items():
        (tmp_path / "taktd.toml").write_text(settings)
        checked = run(BUILD / "taktd", "--config", tmp_path / "taktd.toml", "--check-config")
        assert checked.returncode == 2 and complaint in checked.stderr and "0123456789" not in checked.stderr, settings


def test_https_is_served_and_its_certificate_renewed(start, tokens, takt, tmp_path):
    first, second = Authority(tmp_path / "first"), Authority(tmp_path / "second")
    files = first.issue("taktd")
    daemon = start(f'http = {{tokens_file = "{tokens}", certificate_file = "{files[0]}", key_file = "{files[1]}"}}')
    trusting = {authority: ssl.create_default_context(cafile=authority.certificate) for authority in (first, second)}
    assert ask(daemon, "/api/v1/events", ORDER, bearer("planner"), trusting[first])[0] == 200

    (tmp_path / "token").write_text(TOKENS["viewer"] + "\n")
    status = ("status", f"https://127.0.0.1:{daemon.http_port}", "--token-file", tmp_path / "token", "--ca-file")
    shown = takt(*status, first.certificate)
    assert shown.returncode == 0 and "1 accepted" in shown.stdout and "2 orders" in shown.stdout, shown
    assert takt(*status, second.certificate).returncode == 1

    for old, new in zip(files, second.issue("taktd")):
        old.write_text(new.read_text())
    assert reload(daemon) == "reloaded the settings"
    assert ask(daemon, "/healthz", tls=trusting[second])[0] == 200


def test_a_reload_applies_all_or_nothing(start, tokens):
    daemon = start()
    shop = small_shop()
    shop["plant"]["machines"].append({"id": "press"})
    daemon.plant_file.write_text(json.dumps(shop))
    daemon.settings_file.write_text("log.levl = 'debug'")
    assert "log.levl" in reload(daemon)
    assert ask(daemon, "/api/v1/dispatch/press")[0] == 404
    assert metrics(daemon)["takt_last_reload_successful"] == 0

    daemon.settings_file.write_text(f'http.tokens_file = "{tokens}"\nmqtt.prefix = "acme"\noptimizer.enabled = false')
    assert reload(daemon) == reload(daemon) == "reloaded the settings"
    assert set(re.findall(r"(\S+) has changed, which takes effect", daemon.process.output)) == {"mqtt.prefix"}
    assert ask(daemon, "/api/v1/dispatch/press")[0] == 401
    assert ask(daemon, "/api/v1/dispatch/press", None, bearer("viewer"))[0] == 200
    assert daemon.get("/healthz")["sequence"] == 1


def test_metrics_follow_events_the_plan_and_the_broker(open_site):
    site = open_site(small_shop())
    event = {"id": "1", "order": shafts("A")}
    site.client.send([event, event, {"order_cancelled": {"order": "Z"}}])
    site.client.wait_for_plan(site.client.send(event)["sequence"])
    figures = metrics(site.daemon)
    expected = {"info shop": 1, "broker_connected": 1, "queue_depth": 0, "plan_operations": 2}
    expected |= {"events_total accepted": 1, "events_total duplicate": 2, "events_total rejected": 1}
    expected |= {
        "ack_latency_seconds_count": 2,
        "dispatch_latency_seconds_bucket +Inf": 1,
        "plan_makespan_seconds": 1800,
    }
    assert {name: figures[f"takt_{name}"] for name in expected} == expected
    assert figures["takt_dispatch_latency_seconds_sum"] > 0

    site.broker.kill()
    site.daemon.process.wait_for("no broker")
    assert metrics(site.daemon)["takt_broker_connected"] == 0


def test_the_installed_description_matches_the_routes(start, tokens, tmp_path):
    assert run("cmake", "--install", BUILD, "--prefix", tmp_path / "opt").returncode == 0
    api = json.loads((tmp_path / "opt/share/takt/openapi.json").read_text())
    for schema in api["components"]["schemas"].values():
        schema["additionalProperties"] = False
    source = (ROOT / "daemon/http/routes.cpp").read_text()
    served = {path.rstrip("/") for path in re.findall(r'"(/api/[^"]+|/healthz|/metrics)"', source)}
    assert {path.split("/{")[0] for path in api["paths"] if "/reports/" not in path} == served

    def validate(text, content):
        if "application/json" in content:
            schema = {**content["application/json"]["schema"], "components": api["components"]}
            jsonschema.Draft4Validator(schema).validate(json.loads(text))

    daemon = start(f'http.tokens_file = "{tokens}"')
    tried = json.loads(ask(daemon, "/api/v1/what-if", "[]", bearer("planner"))[1])["id"]
    bodies = {"send_events": STARTED, "import_sheet": "id,product\nC,shaft"}
    for path, operations in api["paths"].items():
        ((method, operation),) = operations.items()
        body = bodies.get(operation["operationId"], "{}") if method == "post" else None
        if "requestBody" in operation:
            validate(body, operation["requestBody"]["content"])
        address = path.format(machine="saw", resource="nobody", id=tried)
        status, text = ask(daemon, address, body, bearer(operation["x-role"]))
        # The shop has no people, and no work on no machine.
        lacks_list = status == 404 and ("{resource}" in path or path.endswith("/outside"))
        assert status == 200 or lacks_list or (body == "{}" and status in (400, 409)), (path, text)
        validate(text, operation["responses"]["200" if status == 200 else "default"]["content"])
        assert (ask(daemon, address, body)[0] == 401) == bool(operation["security"]), path
