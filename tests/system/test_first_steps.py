"""What a newcomer does: the demo, and the README's path to a dispatch list."""

import json
import os
import re
import signal

import pytest
from harness.broker import ReservedPort
from harness.client import Client
from harness.process import BUILD, ROOT, run
from harness.terminal import TerminalProcess

DEMO = [ROOT / "deploy/demo", "--no-setup"]


def assert_nothing_is_left(demo, scratch):
    assert list(scratch.iterdir()) == []
    with pytest.raises(ProcessLookupError):
        os.killpg(demo.pid, 0)


def test_the_demo_shows_lists_changing_and_ends_by_itself(spawn, tmp_path):
    demo = spawn(*DEMO, "--for", "1s", env={"TMPDIR": str(tmp_path)})
    assert demo.wait() == 0, demo.output
    assert "\x1b" not in demo.output
    assert_nothing_is_left(demo, tmp_path)

    demo = spawn(*DEMO, "--speed=20000", env={"TMPDIR": str(tmp_path)})
    machine, order = demo.wait_for(r"(k\d+) finishes (WO-\d+)").groups()
    demo.wait_for(rf"{machine} +\[{order} ")
    assert run("bash", "-c", demo.wait_for("build/takt send .*")[0], cwd=ROOT).returncode == 0
    demo.wait_for("order RUSH")
    demo.signal(signal.SIGTERM)
    assert demo.wait() == 0
    assert re.search(r"Events: \d+ accepted, 0 rejected", demo.output)
    assert_nothing_is_left(demo, tmp_path)


def test_ctrl_c_ends_the_demo_and_gives_the_terminal_back(cleanup, tmp_path):
    demo = TerminalProcess(DEMO, env={"TMPDIR": str(tmp_path)})
    cleanup.callback(demo.kill)
    demo.wait_for("k16")
    demo.wait_for("running")
    assert demo.stop(signal.SIGINT) == 0
    assert "\x1b[?25h\x1b[?1049l" in demo.output
    assert_nothing_is_left(demo, tmp_path)


def test_the_demo_says_why_it_cannot_run(spawn, tmp_path):
    demo = spawn(*DEMO, "--speed", "fast", env={"TMPDIR": str(tmp_path)})
    assert demo.wait() == 1
    assert re.search("--speed.*fast", demo.output), demo.output
    assert_nothing_is_left(demo, tmp_path)


def test_the_readme_leads_from_a_plant_to_a_dispatch_list(spawn, cleanup, tmp_path):
    broker, http = ReservedPort(), ReservedPort()
    cleanup.callback(broker.close)
    cleanup.callback(http.close)
    section = (ROOT / "README.md").read_text().split("## Your own plant in ten minutes")[1].split("\n## ")[0]
    section = section.replace("18830", str(broker.number)).replace("8258", str(http.number))
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", section, re.MULTILINE | re.DOTALL)
    plant, shown_list = (text for language, text in blocks if language == "json")
    start, orders, subscribe, report, watch = (text for language, text in blocks if language == "sh")

    assert plant == (ROOT / "deploy/examples/workshop.json").read_text()
    (tmp_path / "plant.json").write_text(plant)
    (tmp_path / "build").symlink_to(BUILD)
    spawn("bash", "-ec", start + "wait", cwd=tmp_path).wait_for("connected to the broker")
    client = Client(broker.number, "takt/workshop")
    cleanup.callback(client.close)
    client.wait_until_online()

    def type_in(commands):
        done = run("bash", "-ec", commands, cwd=tmp_path)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def send(commands):
        client.wait_for_plan(json.loads(type_in(commands).splitlines()[-1])["sequence"])

    send(orders)
    printed, shown = json.loads(type_in(subscribe)), json.loads(shown_list)
    assert printed.keys() == shown.keys()
    assert printed["entries"][0].keys() == shown["entries"][0].keys()
    assert sorted(entry["order"] for entry in printed["entries"]) == [entry["order"] for entry in shown["entries"]]

    send(report)
    spawn("bash", "-ec", watch, cwd=tmp_path).wait_for("WO-1 +turn +shaft +39 ")
