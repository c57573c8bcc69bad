"""A certificate authority for one test."""

from pathlib import Path

from harness.process import run


class Authority:
    def __init__(self, folder: Path) -> None:
        folder.mkdir()
        self._folder = folder
        self.certificate, self._key = self._make("authority")

    def issue(self, name: str, host: str = "IP:127.0.0.1") -> tuple[Path, Path]:
        """A certificate and its key, for a client of that name or a server on that host."""
        extensions = ("-addext", f"subjectAltName={host}", "-addext", "basicConstraints=CA:FALSE")
        return self._make(name, "-CA", self.certificate, "-CAkey", self._key, *extensions)

    def _make(self, name: str, *options: object) -> tuple[Path, Path]:
        certificate, key = self._folder / f"{name}.crt", self._folder / f"{name}.key"
        request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -days 2".split()
        made = run(*request, "-subj", f"/CN={name}", "-out", certificate, "-keyout", key, *options)
        assert made.returncode == 0, made.stderr
        return certificate, key
