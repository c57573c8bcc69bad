"""Debian's Chromium, driven through Debian's driver."""

import contextlib
import time
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from selenium.common.exceptions import StaleElementReferenceException, TimeoutException
from selenium.webdriver.chrome.options import Options
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.chrome.webdriver import WebDriver
from selenium.webdriver.support.wait import WebDriverWait

from harness.daemon import Daemon
from harness.process import PATIENCE_SECONDS, Json

Found = TypeVar("Found")

DRIVER = Path("/usr/bin/chromedriver")
# The sandbox needs privileges that containers lack, and only Takt's own pages are opened.
ARGUMENTS = ["--headless=new", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage", "--no-proxy-server"]
ARGUMENTS += ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
CENTRE_OF = """
window.tapped = false;
addEventListener("click", () => { window.tapped = true; }, {capture: true, once: true});
arguments[0].scrollIntoView({block: "nearest"});
const {x, y, width, height} = arguments[0].getBoundingClientRect();
return [x + width / 2, y + height / 2];
"""


class Browser:
    """Elements are named by CSS selectors, and every step waits for its element."""

    driver: Any
    _touched_at = 0.0

    def __init__(self) -> None:
        # Without one, Selenium would try to download it.
        assert DRIVER.exists(), f"{DRIVER} is missing; run deploy/setup --tests"
        options: Any = Options
        chromium = options()
        chromium.binary_location = "/usr/bin/chromium"
        for argument in ARGUMENTS:
            chromium.add_argument(argument)
        # The daemon's certificate in a test is its own. A service worker needs this said to the browser itself.
        chromium.add_argument("--ignore-certificate-errors")
        chromium.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        self.driver = WebDriver(service=Service(str(DRIVER)), options=chromium)
        # Far from every plant in the tests, so that a page which shows the browser's time fails.
        self.driver.execute_cdp_cmd("Emulation.setTimezoneOverride", {"timezoneId": "Asia/Kathmandu"})

    def close(self) -> None:
        self.driver.quit()

    def open(self, daemon: Daemon, path: str, size: tuple[int, int] = (1440, 900)) -> None:
        self.open_address(f"http://127.0.0.1:{daemon.http_port}{path}", size)

    def open_address(self, address: str, size: tuple[int, int] = (1440, 900)) -> None:
        metrics = {"width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        self.driver.get(address)

    def leave(self) -> list[str]:
        """Forgets the page, and gives its script errors and breaches of the content security policy."""
        self.run("try { localStorage.clear(); sessionStorage.clear(); } catch {}")
        self.driver.get("about:blank")
        return [entry["message"] for entry in self.driver.get_log("browser") if entry["source"] != "network"]

    def run(self, script: str, *arguments: Json) -> Json:
        return self.driver.execute_script(script, *arguments)

    def wait(self, probe: Callable[[], Found]) -> Found:
        """The probe's first true result."""
        waiting: Any = WebDriverWait(self.driver, PATIENCE_SECONDS, 0.05, [StaleElementReferenceException])
        with contextlib.suppress(TimeoutException):
            found: Found = waiting.until(lambda _: probe())
            return found
        raise TimeoutError(f"what was awaited did not come; the page says:\n{self.texts('body')[0][:3000]}")

    def find(self, selector: str) -> Any:
        return self.wait(partial(self.run, "return document.querySelector(arguments[0])", selector))

    def texts(self, selector: str) -> list[str]:
        """Of each such element, on one line."""
        found = self.run("return [...document.querySelectorAll(arguments[0])].map((e) => e.innerText)", selector)
        return [" ".join(text.split()) for text in found]

    def see(self, selector: str, text: str) -> None:
        self.wait(lambda: any(text in shown for shown in self.texts(selector)))

    def see_no(self, selector: str) -> None:
        self.wait(lambda: not self.texts(selector))

    def click(self, selector: str) -> None:
        self.find(f"{selector}:not(:disabled)").click()

    def tap(self, selector: str) -> None:
        """With a finger. Taps are stamped a second apart, so that the page takes none for a double tap."""
        element = self.find(f"{selector}:not(:disabled)")
        x, y = self.run(CENTRE_OF, element)
        self._touched_at = max(self._touched_at + 1, time.time())
        for kind, points in (("touchStart", [{"x": x, "y": y}]), ("touchEnd", [])):
            touch = {"type": kind, "touchPoints": points, "timestamp": self._touched_at}
            self.driver.execute_cdp_cmd("Input.dispatchTouchEvent", touch)
        self.wait(partial(self.run, "return window.tapped !== false"))

    def set(self, values: Mapping[str, str]) -> None:
        """Sets fields of the foremost form by their names."""
        for name, value in values.items():
            self.run("arguments[0].value = arguments[1]", self.find(f"dialog:last-of-type [name='{name}']"), value)

    def fill(self, **values: str) -> None:
        """The same, and submits it."""
        self.set(values)
        self.click("dialog:last-of-type [type=submit]")

    def confirm(self) -> None:
        """Applies the change that is under review."""
        self.click("#confirm")
        self.see_no("dialog")

    @contextlib.contextmanager
    def second_tab(self) -> Iterator[None]:
        """For another planner. The first tab stays as it is meanwhile."""
        first = self.driver.current_window_handle
        self.driver.switch_to.new_window("tab")
        try:
            yield
        finally:
            self.driver.close()
            self.driver.switch_to.window(first)
