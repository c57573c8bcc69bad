"""The daemon as a systemd service: its start, its stop, its settings and its installation."""

import shutil
import signal
import socket

import pytest
from harness.plants import order_ids, shafts, small_shop
from harness.process import BUILD, PATIENCE_SECONDS, ROOT, run


def test_systemd_hears_of_readiness_liveness_and_the_stop(make_daemon, stopped_broker, tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(str(tmp_path / "notify"))
        manager.settimeout(PATIENCE_SECONDS)

        def await_notice(notice):
            for _ in range(300):
                if notice in manager.recv(4096).decode().splitlines():
                    return
            pytest.fail(f"no {notice}")

        daemon = make_daemon(small_shop(), stopped_broker)
        daemon.start(env={"NOTIFY_SOCKET": str(tmp_path / "notify"), "WATCHDOG_USEC": "200000"})
        for notice in ("READY=1", "WATCHDOG=1", "WATCHDOG=1"):
            await_notice(notice)
        daemon.process.signal(signal.SIGTERM)
        await_notice("STOPPING=1")
    assert daemon.process.wait() == 0


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_stops_the_daemon_cleanly(open_site, connect, how):
    site = open_site(small_shop(), optimize=True)
    site.client.apply({"order": shafts("A")})
    since = site.client.mark()
    assert site.daemon.process.stop(how) == 0
    site.client.wait_for("status", lambda status: not status["online"], since)
    assert len(connect().lists()) == 3, "terminals keep their lists"

    site.start()
    assert order_ids(site.daemon.scenario()) == ["A"]


def test_check_config_names_what_is_wrong_and_touches_nothing(make_daemon):
    daemon = make_daemon(small_shop())
    assert run(*daemon.command, "--check-config").returncode == 0

    daemon.settings_file.write_text('[mqtt]\nprefx = "takt"\n')
    misspelt = run(*daemon.command, "--check-config")
    assert misspelt.returncode == 2 and "prefx" in misspelt.stderr and "prefix" in misspelt.stderr

    daemon.settings_file.write_text("")
    daemon.plant_file.write_text('{"id": "shop", "machines": [{"id": "saw", "calendar": "nights"}]}')
    bad_plant = run(*daemon.command, "--check-config")
    assert bad_plant.returncode == 2 and "nights" in bad_plant.stderr
    assert not daemon.state.exists()


def install(prefix, destination=""):
    installed = run("cmake", "--install", BUILD, "--prefix", prefix, env={"DESTDIR": str(destination)})
    assert installed.returncode == 0, installed.stderr


def test_the_installed_unit_is_valid_and_hardened(tmp_path):
    prefix = tmp_path / "opt/my takt"
    install(prefix)
    unit = prefix / "lib/systemd/system/taktd.service"
    assert f'ExecStart="{prefix}/bin/taktd" --config "{prefix}/etc/takt/taktd.toml"' in unit.read_text()

    verified = run("systemd-analyze", "verify", "--recursive-errors=no", "--man=no", unit)
    assert (verified.returncode, verified.stderr) == (0, "")
    exposure = run("systemd-analyze", "security", "--offline=true", "--threshold=20", unit)
    assert exposure.returncode == 0, exposure.stdout


def test_the_installed_settings_work_and_survive_the_next_install(tmp_path):
    install("/usr/local", tmp_path)
    unit = (tmp_path / "usr/local/lib/systemd/system/taktd.service").read_text()
    assert 'ExecStart="/usr/local/bin/taktd" --config "/etc/takt/taktd.toml"' in unit
    for name in ("bin/takt", "share/takt/mosquitto-takt.conf", "share/takt/proto/takt/v1/event.proto"):
        assert (tmp_path / "usr/local" / name).is_file()

    settings = tmp_path / "etc/takt/taktd.toml"
    shutil.copy(tmp_path / "usr/local/share/takt/examples/workshop.json", settings.with_name("plant.json"))
    shipped = (ROOT / "deploy/taktd.toml").read_text()
    assert settings.read_text() == shipped
    uncommented = "\n".join(line[1:] if line[:1] == "#" and line[1] != " " else line for line in shipped.splitlines())
    for text in (shipped, uncommented):
        settings.write_text(text)
        checked = run(tmp_path / "usr/local/bin/taktd", "--config", settings, "--check-config")
        assert checked.returncode == 0, checked.stderr

    install("/usr/local", tmp_path)
    assert settings.read_text() == uncommented
