"""Takt as a plant gets it: from the package, or from a clone. Both are installed under a scratch root only."""

import gzip
import json
import re
import shlex
import shutil
import subprocess

import pytest
from harness.plants import order_ids
from harness.process import BUILD, ROOT, child_environment, run

# Only a clone that finds nothing in ccache takes long.
BUILD_PATIENCE_SECONDS = 1800


def succeed(*command, **options):
    done = run(*command, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    return succeed(ROOT / "deploy/package", "--no-build", "--output", tmp_path_factory.mktemp("package")).strip()


def next_revision(package, folder):
    succeed("dpkg-deb", "--raw-extract", package, folder / "next")
    control = folder / "next/DEBIAN/control"
    control.write_text(re.sub(r"(?m)^(Version: .*)-1$", r"\1-2", control.read_text()))
    succeed("dpkg-deb", "--root-owner-group", "-Znone", "--build", folder / "next", folder / "next.deb")
    return folder / "next.deb"


def dpkg(root, *arguments):
    """The real dpkg and the package's scripts, on a root whose libraries are this machine's."""
    for folder in ("var/lib/dpkg", "etc"):
        (root / folder).mkdir(parents=True, exist_ok=True)
    options = [f"--root={root}", f"--log={root}/dpkg.log", "--force-script-chrootless", "--force-depends"]
    return succeed("fakeroot", "dpkg", *options, *arguments)


class Installed:
    """Runs the installed programs as the installed unit says, with its paths under `root`."""

    def __init__(self, root, prefix, spawn, broker):
        self.root, self.prefix, self.spawn = root, root / prefix, spawn
        self.settings = root / "etc/takt/taktd.toml"
        self.settings.write_text(self.settings.read_text().replace("tcp://127.0.0.1:1883", broker.address))
        shutil.copy(self.prefix / "share/takt/examples/workshop.json", root / "etc/takt/plant.json")

    def start(self):
        unit = (self.prefix / "lib/systemd/system/taktd.service").read_text()
        words = shlex.split(re.search(r"(?m)^ExecStart=(.*)$", unit)[1])
        command = [f"{self.root}{word}" if word.startswith("/") else word for word in words]
        state = {"STATE_DIRECTORY": str(self.root / "var/lib/takt")}
        self.daemon = self.spawn(*command, "--http", "127.0.0.1:0", cwd=self.root, env=state)
        self.url = self.daemon.wait_for(r"listening on (http://\S+)")[1]
        self.daemon.wait_for(r"\bonline\b")

    def plan_the_example(self, client):
        orders = self.prefix / "share/takt/examples/workshop-orders.csv"
        succeed(self.prefix / "bin/takt", "import", self.url, orders, cwd=self.root)
        saw = client.wait_for("dispatch/saw", lambda found: len(found.get("entries", [])) == 3)
        assert sorted(entry["order"] for entry in saw["entries"]) == ["WO-1", "WO-2", "WO-3"]

    def orders(self):
        (self.root / "none.csv").write_text("id,product\n")
        scenario = succeed(self.prefix / "bin/takt", "import", self.url, self.root / "none.csv", "-o", "-")
        return order_ids(json.loads(scenario))


def test_the_package_plans_and_an_upgrade_keeps_state_and_settings(package, tmp_path, spawn, broker, connect):
    root = tmp_path / "root"
    assert "systemctl enable --now taktd" in dpkg(root, "--install", package)
    assert re.search(r"(?m)^takt:x:\d{3}:.*nologin$", (root / "etc/passwd").read_text())
    assert "\nUser=takt\n" in (root / "usr/lib/systemd/system/taktd.service").read_text()
    assert dpkg(root, "--verify", "takt") == ""

    installed = Installed(root, "usr", spawn, broker)
    installed.start()
    installed.plan_the_example(connect("takt/workshop"))
    settings = installed.settings.read_text()

    dpkg(root, "--install", next_revision(package, tmp_path))
    assert re.search(r"(?m)^Version: .*-2$", dpkg(root, "--status", "takt"))
    assert installed.settings.read_text() == settings
    assert installed.daemon.stop() == 0
    installed.start()
    assert installed.orders() == ["WO-1", "WO-2", "WO-3"]
    assert installed.daemon.stop() == 0

    dpkg(root, "--remove", "takt")
    assert installed.settings.exists() and not (root / "usr/bin/taktd").exists()
    dpkg(root, "--purge", "takt")
    assert not installed.settings.exists() and (root / "var/lib/takt/takt.db").exists()


def test_the_package_needs_nothing_from_the_checkout(package, tmp_path):
    assert re.search(r"libprotobuf\d+ .*\btzdata\b", succeed("dpkg-deb", "--field", package, "Depends"))
    succeed("dpkg-deb", "--extract", package, tmp_path)
    for file in filter(lambda path: path.is_file(), tmp_path.rglob("*")):
        assert f"{BUILD}/".encode() not in file.read_bytes(), file
        assert f"{ROOT}/daemon/".encode() not in file.read_bytes(), file


@pytest.mark.parametrize("program, section", [("takt", 1), ("taktd", 8)])
def test_a_manual_page_has_every_command_and_option_of_the_help(package, tmp_path, program, section):
    succeed("dpkg-deb", "--extract", package, tmp_path)
    roff = gzip.decompress((tmp_path / f"usr/share/man/man{section}/{program}.{section}.gz").read_bytes()).decode()
    page = run("groff", "-man", "-Tascii", "-ww", "-rLL=200n", "-P-cbu", stdin=roff)
    assert (page.returncode, page.stderr) == (0, "")

    overview = succeed(BUILD / program, "--help")
    commands = re.findall(r"(?m)^  ([a-z]+)  ", overview.partition("Commands:")[2])
    assert bool(commands) == (program == "takt")
    for help_text in [overview] + [succeed(BUILD / program, command, "--help") for command in commands]:
        assert help_text.splitlines()[0] in page.stdout
        assert set(re.findall(r"--[a-z-]+", help_text)) <= set(re.findall(r"--[a-z-]+", page.stdout))


def test_an_install_from_a_clone_plans_with_the_clone_gone(tmp_path, spawn, broker, connect):
    origin, clone, root = (tmp_path / name for name in ("origin", "clone", "root"))
    # The files as they are now, committed or not, less those that git ignores.
    git = [
        "git",
        f"--git-dir={origin}",
        f"--work-tree={ROOT}",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@localhost",
    ]
    succeed("git", "init", "--bare", origin)
    succeed(*git, "add", "--all", cwd=ROOT)
    succeed(*git, "commit", "--no-gpg-sign", "--no-verify", "--message", "Takt", cwd=ROOT)
    succeed("git", "clone", origin.as_uri(), clone)

    # With the options of build/, and paths that count from the checkout, ccache has every object already.
    strict = re.search(r"(?m)^TAKT_WERROR:BOOL=(.*)$", (BUILD / "CMakeCache.txt").read_text())[1]
    succeed("cmake", "-S", clone, "-B", clone / "build", "-G", "Ninja", f"-DTAKT_WERROR={strict}")
    build = ["cmake", "--build", clone / "build", "--parallel", "2"]
    subprocess.run(
        build, env=child_environment({"CCACHE_BASEDIR": str(clone)}), timeout=BUILD_PATIENCE_SECONDS, check=True
    )
    succeed("cmake", "--install", clone / "build", env={"DESTDIR": str(root)})
    shutil.rmtree(clone)

    installed = Installed(root, "usr/local", spawn, broker)
    installed.start()
    installed.plan_the_example(connect("takt/workshop"))
