"""Plain topics that the machines already publish."""

import json
import re
from signal import SIGHUP

from harness.plants import order_ids, shafts, small_shop
from harness.process import BUILD, ROOT, run

RULES = """
tags.grace = 0
[[tags.rule]]
topic = "acme/{machine}/packml"
state = "Status.StateCurrent"
table = "packml"
good = "count"
[[tags.rule]]
topic = "acme/orders"
event = "order"
fields = {id = "WO-{number}", product = "{product.id}", quantity = "{quantity}", due = "{due_ms}"}
"""


def packml(state, count=0):
    return json.dumps({"Status": {"StateCurrent": state}, "count": count})


def record(number):
    return json.dumps({"number": number, "product": {"id": "shaft"}, "quantity": 5, "due_ms": 1799139600000})


def test_a_retained_state_is_taken_up_after_a_reload_and_a_chatty_tag_is_held_back(open_site, connect):
    site, floor = open_site(small_shop(shafts("A", quantity=5000))), connect("acme")
    site.client.apply({"started": {"order": "A", "step": "cut", "machine": "saw"}})
    floor.publish("saw/packml", packml(9), retain=True)
    floor.catch_up()
    site.daemon.settings_file.write_text(RULES + site.daemon.settings_file.read_text())
    site.daemon.process.signal(SIGHUP)
    site.client.wait_for_plan(2)
    assert site.daemon.scenario()["downtimes"][0]["reason"] == 'tag Status.StateCurrent is "9"'

    for count in range(1000):
        floor.publish("saw/packml", packml(6, count))
    floor.publish("orders", record(1))
    site.client.wait_for("orders/WO-1")
    state = site.daemon.scenario()
    assert state["machine_states"][0]["state"] == "RUNNING"
    assert (state["orders"][1]["quantity"], state["orders"][1]["due"]) == (5, "2027-01-05T09:00:00Z")
    # The start, the stop, its end and the order; then a count for each minute.
    assert site.daemon.get("/healthz")["sequence"] <= 6


def test_records_wait_at_the_broker_while_the_daemon_is_away(open_site, connect):
    site, floor = open_site(small_shop(), settings=RULES), connect("acme")
    site.daemon.process.wait_for("reading the plain topics")
    assert site.daemon.process.stop() == 0
    floor.publish("orders", record(2))
    floor.catch_up()
    site.start()
    site.client.wait_for("orders/WO-2")
    assert order_ids(site.daemon.scenario()) == ["WO-2"]


def test_the_documented_rules_are_valid(tmp_path):
    examples = re.findall(r"```toml\n(.*?)```", (ROOT / "docs/machine-data.md").read_text(), re.DOTALL)
    assert examples
    (tmp_path / "taktd.toml").write_text('mqtt.broker = "tcp://127.0.0.1:1"\n' + "".join(examples))
    checked = run(BUILD / "taktd", "--config", tmp_path / "taktd.toml", "--check-config")
    assert checked.returncode == 0, checked.stderr
