"""A private Mosquitto."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from signal import Signals

from harness.process import ROOT, Process


class ReservedPort:
    """A loopback port that stays ours while nothing listens on it, so that a client never reaches a stranger there.

    Linux gives a bound port to nobody who asks for a free one, yet lets a server with SO_REUSEADDR listen on it.
    """

    def __init__(self) -> None:
        self._holder = socket.socket()
        self._holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._holder.bind(("127.0.0.1", 0))
        self.number: int = self._holder.getsockname()[1]

    def close(self) -> None:
        self._holder.close()


class Broker:
    """Has the settings that Takt ships, but saves nothing: a restart loses every session and retained message.

    `listener` holds the settings of its one listener.
    """

    def __init__(self, folder: Path, listener: str = "allow_anonymous true") -> None:
        self._reserved = ReservedPort()
        self.port = self._reserved.number
        self.address = f"tcp://127.0.0.1:{self.port}"
        self._settings = folder / f"mosquitto-{self.port}.conf"
        self._settings.write_text(
            (ROOT / "deploy/mosquitto-takt.conf").read_text()
            # Started by root, Mosquitto would become a user who cannot read the test's files.
            + f"user root\npersistence false\nlistener {self.port} 127.0.0.1\n{listener}\n"
        )
        self._process: Process | None = None

    def start(self) -> None:
        self._process = Process(["mosquitto", "-c", self._settings])
        self._process.wait_for(" running$")

    @contextmanager
    def stalled(self) -> Iterator[None]:
        assert self._process is not None
        self._process.signal(Signals.SIGSTOP)
        try:
            yield
        finally:
            self._process.signal(Signals.SIGCONT)

    def kill(self) -> None:
        if self._process:
            self._process.kill()

    def close(self) -> None:
        self.kill()
        self._reserved.close()
