"""Fixtures: a broker, a running site around it, and the `takt` program. Whatever a test starts is killed after it."""

import json
from contextlib import ExitStack
from itertools import count

import pytest

pytest.register_assert_rewrite("harness")

from harness.broker import Broker  # noqa: E402
from harness.browser import Browser  # noqa: E402
from harness.client import Client  # noqa: E402
from harness.daemon import Daemon  # noqa: E402
from harness.process import BUILD, Process, run  # noqa: E402


@pytest.fixture
def cleanup():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def spawn(cleanup):
    """Starts a command in the background."""

    def spawn(*command, **options):
        process = Process(command, **options)
        cleanup.callback(process.kill)
        return process

    return spawn


@pytest.fixture
def stopped_broker(tmp_path, cleanup):
    """A broker that has its port, and is yet to be started."""
    broker = Broker(tmp_path)
    cleanup.callback(broker.close)
    return broker


@pytest.fixture
def broker(stopped_broker):
    stopped_broker.start()
    return stopped_broker


@pytest.fixture
def connect(stopped_broker, cleanup):
    """Connects a new client, which first gets the retained messages."""

    def connect(root="takt/shop"):
        client = Client(stopped_broker.port, root)
        cleanup.callback(client.close)
        return client

    return connect


@pytest.fixture
def make_daemon(tmp_path, cleanup):
    """A daemon that is yet to be started. Unless asked for, there is no optimizer: only events change the plan."""
    numbers = count(1)

    def make_daemon(scenario, broker=None, clock="events", settings="", optimize=False, optimizer=""):
        settings += f"\n[optimizer]\nenabled = {json.dumps(optimize)}\n{optimizer}\n"
        daemon = Daemon(tmp_path / f"daemon-{next(numbers)}", scenario, broker, clock, settings)
        cleanup.callback(daemon.close)
        return daemon

    return make_daemon


class Site:
    """A daemon that is online on a broker, and a client that has heard all that it published."""

    def __init__(self, broker, daemon, client, plant):
        self.broker, self.daemon, self.client = broker, daemon, client
        self.address = ["--plant", plant, "--broker", broker.address]

    def start(self):
        self.client.catch_up()
        since = self.client.mark()
        self.daemon.start()
        self.client.wait_until_online(since)
        self.client.wait_for("plan", since=since)

    def crash(self):
        since = self.client.mark()
        self.daemon.process.kill()
        self.client.wait_for("status", lambda status: not status["online"], since)

    def check(self):
        """Has `takt check` judge the daemon's plan against its state. Nothing else may change them meanwhile."""
        scenario, schedule = (self.daemon.state.with_name(name) for name in ("scenario.json", "schedule.json"))
        scenario.write_text(json.dumps(self.daemon.scenario()))
        schedule.write_text(json.dumps(self.daemon.schedule()))
        checked = run(BUILD / "takt", "check", scenario, schedule)
        assert checked.returncode == 0, checked.stdout + checked.stderr


@pytest.fixture
def open_site(broker, connect, make_daemon):
    def open_site(scenario, root=None, **options):
        plant = scenario.get("plant", scenario)["id"]
        site = Site(broker, make_daemon(scenario, broker, **options), connect(root or f"takt/{plant}"), plant)
        site.start()
        return site

    return open_site


@pytest.fixture
def takt():
    """Runs `takt` to its end."""
    return lambda *arguments, **options: run(BUILD / "takt", *arguments, **options)


@pytest.fixture(scope="session")
def chromium():
    browser = Browser()
    yield browser
    browser.close()


@pytest.fixture
def browser(chromium):
    """The one Chromium. A script error in a page fails the test."""
    yield chromium
    assert chromium.leave() == []
