"""The example job shop, with its people, furnace and outside work, on a simulated floor."""

import json
import re
import signal

import pytest
from harness.process import ROOT, run


@pytest.mark.parametrize("how", [("--days", 1, "--work", 1000), ("--days", 1, "--live", "--floor", "interrupted")])
def test_the_metal_shop_stays_planned_and_valid(tmp_path, how):
    shop = json.loads((ROOT / "deploy/examples/metal-shop.json").read_text())
    del shop["orders"][12:]
    shop["materials"][0]["stock"] = 20
    (tmp_path / "shop.json").write_text(json.dumps(shop))
    done = run(ROOT / "tests/bench/trades", tmp_path / "shop.json", *how)
    assert done.returncode == 0, done.stdout + done.stderr
    rows = [line.split() for line in done.stdout.splitlines()[1:]]
    assert rows
    for _, _, events, _, _, samples, *_ in rows:
        assert int(events) > 50
        assert int(samples) > 3


def test_the_demo_runs_the_metal_shop(spawn, tmp_path):
    command = (ROOT / "deploy/demo", "--no-setup", "--trade")
    demo = spawn(*command, "metal", "--speed=20000", env={"TMPDIR": str(tmp_path)})
    demo.wait_for("furnace finishes")
    assert run("bash", "-c", demo.wait_for("build/takt send .*")[0], cwd=ROOT).returncode == 0
    demo.signal(signal.SIGTERM)
    assert demo.wait() == 0
    assert re.search(r"Events: \d+ accepted, 0 rejected", demo.output)

    refused = run(*command, "bakery")
    assert refused.returncode == 2
    assert "expected machining or metal" in refused.stderr
