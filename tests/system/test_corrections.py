"""Reports that are taken back or corrected, through the daemon and its journal."""

import json
import tarfile

from harness.plants import at, shafts, small_shop
from harness.process import ROOT


def status_of(site, order):
    return site.client.latest(f"orders/{order}")


def test_a_report_from_before_a_clean_stop_is_taken_back_and_stays_so_after_a_crash(open_site):
    site = open_site(small_shop(shafts("A")) | {"materials": [{"id": "shaft"}]})
    before = site.daemon.scenario()
    site.client.apply({"id": "slip", "finished": {"order": "A", "step": "turn"}})
    assert site.daemon.scenario()["materials"][0]["stock"] == 10
    site.daemon.process.stop()
    site.start()
    site.client.apply({"undo": {"event": "slip"}})
    assert site.daemon.scenario() == before
    site.crash()
    site.start()
    assert site.daemon.scenario() == before
    site.check()


def test_a_crashed_state_of_release_1_opens_as_that_release_left_it(make_daemon):
    """Its journal has an overlap, a hold, changed quantities, an old version of an order and a finish with no count."""
    folder = ROOT / "tests/data/release-1"
    daemon = make_daemon(json.loads((folder / "plant.json").read_text()))
    with tarfile.open(folder / "crashed-state.tar.gz") as archive:
        archive.extractall(daemon.state)
    daemon.start()
    assert daemon.scenario() == json.loads((folder / "scenario.json").read_text())
    status, ack = daemon.post({"undo": {"event": "e1"}})
    assert (status, "that this release has stored" in ack["error"]) == (400, True)


def test_statuses_give_the_true_cause_of_a_shortfall_and_warn_the_order_that_waits(open_site):
    site = open_site(small_shop(shafts("A"), shafts("P", after=["A"])))
    site.client.apply({"finished": {"order": "A", "step": "cut", "good": 4}})
    assert status_of(site, "A")["reason"].startswith('short by 6 of 10: step "cut" ended with 4 good, and no scrap')
    assert status_of(site, "P")["warnings"] == ['it comes after order "A", which is short by 6 of 10']


def test_a_lot_past_its_max_wait_is_not_ready_and_a_filler_knows_its_tank(open_site):
    scenario = small_shop(shafts("A"))
    scenario["plant"]["routes"][0]["steps"][0] |= {"max_wait": "1h", "feeds_next": True}
    site = open_site(scenario)
    site.client.apply({"finished": {"order": "A", "step": "cut"}})
    (entry,) = site.client.latest("dispatch/lathe")["entries"]
    assert (entry["state"], entry["fed_by"]) == ("READY", ["saw"])
    site.client.apply({"time": at(61), "machine_status": {"machine": "saw", "state": "IDLE"}})
    (entry,) = site.client.latest("dispatch/lathe")["entries"]
    assert (entry["state"], entry["waits_for"]["kind"]) == ("WAITING", "EXPIRED")
    assert status_of(site, "A")["warnings"] == ['lot 1 is past the max_wait of step "cut"']


def test_a_job_that_was_just_added_still_gets_notice_of_a_breakdown(open_site):
    site = open_site(small_shop())
    site.client.apply({"order": shafts("A")})
    site.client.apply({"machine_status": {"machine": "saw", "state": "DOWN", "until": at(1440)}})
    (change,) = site.client.latest("dispatch/lathe")["changes"]
    assert (change["kind"], change["cause"]["kind"]) == ("LATER", "BREAKDOWN")
    site.client.apply({"machine_status": {"machine": "saw", "state": "IDLE"}})
    assert "changes" not in site.client.latest("dispatch/lathe")


def test_an_event_s_time_may_be_in_milliseconds_since_1970(open_site):
    site = open_site(small_shop(shafts("A")))
    site.client.apply({"time": 1799053200250, "started": {"order": "A", "step": "cut", "machine": "saw"}})
    assert site.daemon.scenario()["orders"][0]["progress"][0]["start"] == "2027-01-04T09:00:00Z"
