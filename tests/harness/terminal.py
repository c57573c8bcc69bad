"""A child whose output goes to a terminal."""

import os
import termios
from collections.abc import Mapping, Sequence

from harness.process import Process


class TerminalProcess(Process):
    """Runs on a pseudo-terminal of 80 by 24. The recorded lines keep their escape sequences."""

    def __init__(self, command: Sequence[object], env: Mapping[str, str] | None = None) -> None:
        super().__init__(command, env={"TERM": "xterm-256color", "NO_COLOR": "", **(env or {})})

    def _open_channel(self) -> tuple[int, int]:
        ours, theirs = os.openpty()
        termios.tcsetwinsize(theirs, (24, 80))
        return ours, theirs
