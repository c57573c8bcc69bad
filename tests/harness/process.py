"""Child processes, and waiting for what they do without sleeping."""

import contextlib
import os
import re
import subprocess
import threading
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from signal import Signals
from typing import Any, Generic, TypeVar

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
# Only a failing test waits this long.
PATIENCE_SECONDS = 30.0

Json = Any
Item = TypeVar("Item")


class Record(Generic[Item]):
    """A growing list that one thread appends to and another waits on."""

    def __init__(self) -> None:
        self.items: list[Item] = []
        self._closed = False
        self._changed = threading.Condition()

    def append(self, item: Item) -> None:
        with self._changed:
            self.items.append(item)
            self._changed.notify_all()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def wait_for(self, wanted: Callable[[Item], object], since: int = 0) -> Item:
        """The first wanted item from position `since` on, whether it is there already or yet to come."""
        position = since

        def found() -> bool:
            nonlocal position
            while position < len(self.items) and not wanted(self.items[position]):
                position += 1
            return position < len(self.items) or self._closed

        with self._changed:
            self._changed.wait_for(found, PATIENCE_SECONDS)
            if position < len(self.items):
                return self.items[position]
            latest = "\n".join(str(item)[:400] for item in self.items[-20:])
            raise TimeoutError(f"what was awaited did not come; the latest:\n{latest}")


def child_environment(extra: Mapping[str, str] | None = None) -> dict[str, str]:
    """This process's, less what ties it to a service manager, and with /usr/sbin, where Debian puts Mosquitto."""
    inherited = ("NOTIFY_SOCKET", "WATCHDOG_USEC", "WATCHDOG_PID", "STATE_DIRECTORY", "JOURNAL_STREAM", "DESTDIR")
    own = {name: value for name, value in os.environ.items() if name not in inherited}
    return {**own, "PATH": f"{own.get('PATH', os.defpath)}:/usr/sbin", **(extra or {})}


def run(
    *command: object, stdin: str = "", cwd: Path | None = None, env: Mapping[str, str] | None = None
) -> subprocess.CompletedProcess[str]:
    """Runs a command to its end, whatever its exit status."""
    return subprocess.run(
        [str(word) for word in command],
        input=stdin,
        cwd=cwd,
        env=child_environment(env),
        capture_output=True,
        text=True,
        timeout=2 * PATIENCE_SECONDS,
        check=False,
    )


class Process:
    """A child in a process group of its own. Its output and errors are recorded together, line by line."""

    def __init__(
        self, command: Sequence[object], cwd: Path | None = None, env: Mapping[str, str] | None = None
    ) -> None:
        self.lines: Record[str] = Record()
        ours, theirs = self._open_channel()
        self._child = subprocess.Popen(
            [str(word) for word in command],
            cwd=cwd,
            env=child_environment(env),
            stdin=subprocess.DEVNULL,
            stdout=theirs,
            stderr=theirs,
            start_new_session=True,
        )
        os.close(theirs)
        self.pid = self._child.pid
        self._reader = threading.Thread(target=self._read, args=(ours,), daemon=True)
        self._reader.start()

    def _open_channel(self) -> tuple[int, int]:
        """The descriptors from which to read the output, and to which it is written."""
        return os.pipe()

    def _read(self, descriptor: int) -> None:
        with open(descriptor, "rb", buffering=0) as channel:
            unfinished = b""
            # A terminal ends with an error where a pipe just ends.
            with contextlib.suppress(OSError):
                while chunk := channel.read(1 << 16):
                    *finished, unfinished = (unfinished + chunk).split(b"\n")
                    for line in finished:
                        self._take(line)
        if unfinished:
            self._take(unfinished)
        self.lines.close()

    def _take(self, line: bytes) -> None:
        self.lines.append(line.decode(errors="backslashreplace"))

    @property
    def output(self) -> str:
        return "\n".join(self.lines.items)

    def wait_for(self, pattern: str, since: int = 0) -> re.Match[str]:
        """Waits for a line in which the regular expression is found."""
        match = re.search(pattern, self.lines.wait_for(re.compile(pattern).search, since))
        assert match is not None
        return match

    def wait(self) -> int:
        """The exit status, once all output is in."""
        status = self._child.wait(PATIENCE_SECONDS)
        self._reader.join(PATIENCE_SECONDS)
        return status

    def signal(self, how: Signals) -> None:
        """Signals the child alone."""
        self._child.send_signal(how)

    def stop(self, how: Signals = Signals.SIGTERM) -> int:
        """Signals the whole group, as a terminal or systemd would, and gives the exit status."""
        # Until it is waited for, the child's id cannot pass to another process.
        if self._child.returncode is None:
            os.killpg(self.pid, how)
        return self.wait()

    def kill(self) -> None:
        self.stop(Signals.SIGKILL)
