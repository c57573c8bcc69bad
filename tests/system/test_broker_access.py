"""TLS, logins, access lists and versions of MQTT."""

import json
import socket
import socketserver
import threading
from select import select

import pytest
from harness.broker import Broker
from harness.certificates import Authority
from harness.plants import order_ids, shafts, small_shop
from harness.process import BUILD, ROOT, Record, run
from paho.mqtt import client as mqtt
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

PASSWORD = "correct horse # battery"
EVENT = json.dumps({"id": "1", "order": shafts("B")})


@pytest.fixture
def own_broker(tmp_path, cleanup):
    """Starts a broker on which the users named have a password."""

    def own_broker(listener, users=("taktd",)):
        passwords = tmp_path / "passwords"
        passwords.touch()
        for user in users:
            assert run("mosquitto_passwd", "-b", passwords, user, PASSWORD).returncode == 0
        (tmp_path / "password").write_text(PASSWORD + "\r\n")
        broker = Broker(tmp_path, f"password_file {passwords}\n{listener}")
        cleanup.callback(broker.close)
        broker.start()
        return broker

    return own_broker


@pytest.fixture
def authority(tmp_path):
    return Authority(tmp_path / "authority")


@pytest.fixture
def tls_broker(own_broker, authority):
    """Starts a broker that wants a client certificate and a password."""

    def tls_broker(host="IP:127.0.0.1"):
        certificate, key = authority.issue("broker", host)
        files = f"cafile {authority.certificate}\ncertfile {certificate}\nkeyfile {key}\n"
        broker = own_broker(files + "require_certificate true")
        broker.address = broker.address.replace("tcp", "ssl")
        return broker

    return tls_broker


def login(password_file, **files):
    keys = {"username": "taktd", "password_file": password_file, **files}
    return "".join(f'mqtt.{key} = "{value}"\n' for key, value in keys.items())


@pytest.mark.parametrize("version", ["5", "3.1.1"])
def test_the_daemon_and_the_tools_log_in_over_tls(tls_broker, authority, make_daemon, takt, tmp_path, version):
    broker = tls_broker()
    certificate, key = authority.issue("client")
    files = {"ca_file": authority.certificate, "certificate_file": certificate, "key_file": key}
    settings = login("credential:password", version=version, **files) + 'log.level = "debug"'
    daemon = make_daemon(small_shop(), broker, settings=settings)
    daemon.start(env={"CREDENTIALS_DIRECTORY": str(tmp_path)})
    daemon.process.wait_for("connected to the broker")

    flags = ["--plant", "shop", "--broker", broker.address, "--mqtt-version", version]
    flags += ["--username", "taktd", "--password-file", tmp_path / "password"]
    flags += [word for name, path in files.items() for word in ("--" + name.replace("_", "-"), path)]
    sent = takt("send", *flags, EVENT)
    assert sent.returncode == 0, sent.stderr
    assert order_ids(daemon.scenario()) == ["B"]
    assert takt("watch", "--once", *flags).returncode == 0
    assert daemon.process.stop() == 0
    assert "horse" not in daemon.process.output


@pytest.mark.parametrize("fault", ["another host", "another authority", "the system's authorities", "no certificate"])
def test_tls_is_verified(tls_broker, authority, make_daemon, tmp_path, fault):
    broker = tls_broker("DNS:elsewhere.invalid") if fault == "another host" else tls_broker()
    certificate, key = authority.issue("client")
    files = {"ca_file": authority.certificate, "certificate_file": certificate, "key_file": key}
    if fault == "another authority":
        files["ca_file"] = Authority(tmp_path / "another").certificate
    if fault == "the system's authorities":
        del files["ca_file"]
    if fault == "no certificate":
        files = {"ca_file": authority.certificate}
    daemon = make_daemon(small_shop(), broker, settings=login(tmp_path / "password", **files))
    daemon.start()
    assert "TLS fails" in daemon.process.wait_for("connected to the broker.*|no broker.*")[0]


@pytest.mark.parametrize("version", ["5", "3.1.1"])
def test_a_wrong_password_is_told_and_can_be_mended_while_running(own_broker, make_daemon, takt, tmp_path, version):
    broker = own_broker("")
    password = tmp_path / "own-password"
    password.write_text("wrong horse")
    daemon = make_daemon(small_shop(), broker, settings=login(password, version=version))
    daemon.start()
    daemon.process.wait_for("not authorized")
    assert takt("status", f"127.0.0.1:{daemon.http_port}").returncode == 1

    password.write_text(PASSWORD)
    daemon.process.wait_for("connected to the broker")
    assert "horse" not in daemon.process.output


def test_a_tool_says_why_the_broker_refuses_it(own_broker, spawn):
    spawn(BUILD / "takt", "send", "--plant", "shop", "--broker", own_broker("").address, EVENT).wait_for(
        "not authorized"
    )


class Listener:
    """A client that logs in, or speaks MQTT 5, and subscribes to everything."""

    def __init__(self, cleanup, port, user=None):
        self.messages = Record()
        subscribed = Record()
        self.client = mqtt.Client(protocol=mqtt.MQTTv5)
        if user:
            self.client.username_pw_set(user, PASSWORD)
        self.client.on_message = lambda _client, _data, message: self.messages.append(message)
        self.client.on_subscribe = lambda *_: subscribed.append(True)
        self.client.connect("127.0.0.1", port)
        self.client.subscribe("#", qos=1)
        self.client.loop_start()
        cleanup.callback(self.client.loop_stop)
        cleanup.callback(self.client.disconnect)
        subscribed.wait_for(bool)

    def wait_for(self, topic):
        return self.messages.wait_for(lambda message: message.topic == topic)


def test_under_the_example_access_list_a_terminal_has_only_its_own(own_broker, make_daemon, cleanup, tmp_path):
    access_list = tmp_path / "acl"
    access_list.write_text((ROOT / "deploy/mosquitto-takt.acl").read_text().replace("workshop", "shop"))
    broker = own_broker(f"acl_file {access_list}", users=("taktd", "saw", "mes"))
    saw, mes = (Listener(cleanup, broker.port, user) for user in ("saw", "mes"))
    settings = login(tmp_path / "password") + 'mqtt.planner_sources = ["mes"]'
    daemon = make_daemon(small_shop(shafts("A")), broker, settings=settings)
    daemon.start()
    saw.wait_for("takt/shop/status")

    cancel = {"order_cancelled": {"order": "A"}}
    saw.client.publish("takt/shop/events/mes", json.dumps(cancel), qos=1)
    started = {"started": {"order": "A", "step": "cut", "machine": "saw"}}
    saw.client.publish("takt/shop/events/saw", json.dumps([cancel, started]), qos=1)
    assert [ack["status"] for ack in json.loads(saw.wait_for("takt/shop/acks/saw").payload)] == ["REJECTED", "ACCEPTED"]
    mes.client.publish("takt/shop/events/mes", EVENT, qos=1)
    mes.wait_for("takt/shop/orders/B")
    saw.messages.wait_for(
        lambda message: message.topic.endswith("plan") and json.loads(message.payload)["sequence"] == 2
    )

    assert order_ids(daemon.scenario()) == ["A", "B"]
    heard = {message.topic.removeprefix("takt/shop/") for message in saw.messages.items}
    assert heard == {"dispatch/saw", "acks/saw", "plan", "status"}


def test_an_answer_goes_to_the_response_topic_unless_that_is_the_daemons(open_site, cleanup):
    site = open_site(small_shop())
    sender = Listener(cleanup, site.broker.port)
    for response_topic in ("takt/shop/dispatch/saw", "takt/shop/events", "mes/answers"):
        properties = Properties(PacketTypes.PUBLISH)
        properties.ResponseTopic, properties.CorrelationData = response_topic, b"\x00\xff" + response_topic.encode()
        sender.client.publish("takt/shop/events/mes", EVENT, qos=1, properties=properties)

    answer = sender.wait_for("mes/answers")
    assert json.loads(answer.payload) == {"event": "1", "status": "DUPLICATE", "sequence": 1}
    assert answer.properties.CorrelationData == b"\x00\xffmes/answers"
    answered = [message.topic for message in sender.messages.items if b'"event":"1"' in message.payload]
    assert answered == ["takt/shop/acks/mes"] * 3 + ["mes/answers"]


def test_a_burst_passes_the_brokers_limit_on_messages_under_way(open_site):
    site = open_site(small_shop(*(shafts(str(number), hold=True) for number in range(1500))))
    assert sum(message.topic.startswith("orders/") for message in site.client.messages.items) == 1500


def test_a_broker_that_knows_only_3_1_1_is_spoken_to_in_that(broker, connect, make_daemon, cleanup):
    class OldBroker(socketserver.BaseRequestHandler):
        def handle(self):
            greeting = self.request.recv(4096)
            if b"MQTT\x05" in greeting:
                return self.request.sendall(b"\x20\x02\x00\x01")
            with socket.create_connection(("127.0.0.1", broker.port)) as real:
                other = {real: self.request, self.request: real}
                real.sendall(greeting)
                while data := (source := select(list(other), [], [])[0][0]).recv(4096):
                    other[source].sendall(data)

    server = socketserver.ThreadingTCPServer(("127.0.0.1", 0), OldBroker)
    server.daemon_threads = True
    threading.Thread(target=server.serve_forever, daemon=True).start()
    cleanup.callback(server.server_close)
    cleanup.callback(server.shutdown)
    daemon = make_daemon(small_shop(), settings=f'mqtt.broker = "tcp://127.0.0.1:{server.server_address[1]}"')
    client = connect()
    daemon.start()
    client.wait_until_online()
    client.apply({"order": shafts("A")})


def test_the_documented_mes_client_outlasts_a_daemon_that_is_away(broker, connect, make_daemon, spawn, tmp_path):
    script = ROOT / "deploy/examples/mes_client.py"
    assert script.read_text().split("\n\n", 1)[1] in (ROOT / "docs/integration.md").read_text()
    events = tmp_path / "events"
    events.write_text(f'{EVENT}\n{EVENT}\n{{"id": "2", "order_cancelled": {{"order": "Z"}}}}\n')
    listener = connect()
    mes = spawn("sh", "-c", '"$0" 127.0.0.1 "$1" shop < "$2"', script, broker.port, events)
    listener.wait_for("events/mes")

    daemon = make_daemon(small_shop(), broker)
    daemon.start()
    assert mes.wait() == 0
    assert json.loads(mes.lines.items[-1])["status"] == "REJECTED"
    assert [json.loads(line)["sequence"] for line in mes.lines.items[:-1]] == [1, 1]
    assert order_ids(daemon.scenario()) == ["B"]
