"""The real taktd, with its state on disk."""

import http.client
import json
from collections.abc import Mapping
from pathlib import Path

from harness.broker import Broker
from harness.process import BUILD, PATIENCE_SECONDS, Json, Process


class Daemon:
    """Keeps its files in `folder`, so that starting it again is a restart. `settings` is TOML.

    With no scenario it has no plant file.
    """

    process: Process
    http_port: int

    def __init__(self, folder: Path, scenario: Json, broker: Broker | None, clock: str, settings: str = "") -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.state = folder / "state"
        self.plant_file = folder / "plant.json"
        self.settings_file = folder / "taktd.toml"
        self.settings_file.write_text(settings)
        self.command: list[object] = [BUILD / "taktd", "--config", self.settings_file]
        if scenario is not None:
            self.plant_file.write_text(json.dumps(scenario))
            self.command += ["--plant", self.plant_file]
        self.command += ["--state", self.state, "--http", "127.0.0.1:0", "--clock", clock]
        if broker:
            self.command += ["--broker", broker.address]

    def launch(self, env: Mapping[str, str] | None = None) -> None:
        """Returns once HTTP is served."""
        self.process = Process(self.command, env=env)
        self.http_port = int(self.process.wait_for(r"listening on https?://127\.0\.0\.1:(\d+)")[1])

    def start(self, env: Mapping[str, str] | None = None) -> None:
        """Returns once there is a plan. The broker may not be connected yet."""
        self.launch(env)
        self.process.wait_for(r"\bonline\b")

    def close(self) -> None:
        if hasattr(self, "process"):
            self.process.kill()

    def request(self, method: str, path: str, body: str | bytes | None = None) -> tuple[int, Json]:
        """The status and the parsed answer."""
        connection = http.client.HTTPConnection("127.0.0.1", self.http_port, timeout=PATIENCE_SECONDS)
        try:
            payload = body.encode() if isinstance(body, str) else body
            connection.request(method, path, payload, {"Content-Type": "application/json"} if payload else {})
            response = connection.getresponse()
            return response.status, json.loads(response.read())
        finally:
            connection.close()

    def get(self, path: str) -> Json:
        status, answer = self.request("GET", path)
        assert status == 200, answer
        return answer

    def post(self, events: Json) -> tuple[int, Json]:
        return self.request("POST", "/api/v1/events", json.dumps(events))

    def scenario(self) -> Json:
        return self.get("/api/v1/scenario")

    def schedule(self) -> Json:
        return self.get("/api/v1/schedule")
