"""The real `sepcore lab` in headless Chromium, for the browser tests and the slider benchmark."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

CHROMIUM = (
    os.environ.get("SEPCORE_CHROMIUM")
    or shutil.which("chromium")
    or shutil.which("chromium-browser")
)
_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
_SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},  # keep every cell in the page
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}
_NUMBERED, _ANYTHING = re.compile(r"\[\d+\]"), re.compile(".")
expect.set_options(timeout=60_000)


class Lab:
    def __init__(self, page, server, folder):
        self.page, self.folder, self.errors = page, folder, []
        self._url, self._token = server["url"], server["token"]
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))

    def command(self, name, **arguments):
        script = "([name, args]) => { window.jupyterapp.commands.execute(name, args); }"
        self.page.evaluate(script, [name, arguments])

    def open(self, notebook=None):
        """Open a notebook alone, or else whatever the server opens by itself."""
        if self.page.url != "about:blank":
            self.page.evaluate("window.jupyterapp.serviceManager.sessions.shutdownAll()")
        place = f"lab/tree/{notebook}?reset&" if notebook else "?"
        self.page.goto(f"{self._url}{place}token={self._token}")
        expect(
            self.page.locator(".jp-Notebook-ExecutionIndicator[data-status=idle]")
        ).to_be_visible()
        expect(self.page.get_by_text("(ipykernel) | Idle")).to_be_visible()
        expect(self.page.locator("#jupyterlab-splash")).to_have_count(0)

    def run_all(self):
        self.command("notebook:run-all-cells")
        expect(self.page.locator(".jp-CodeCell .jp-InputPrompt").last).to_have_text(_NUMBERED)
        for player in self.page.locator(".sepcore-player:visible").all():
            expect(player).to_have_attribute("data-rms", _ANYTHING)

    def explorer(self, index):
        panel = self.page.locator(".sepcore-explorer").nth(index)
        panel.scroll_into_view_if_needed()
        return panel


def nudge(panel, control, key="ArrowRight"):
    """Move a slider one step, as a keyboard user would."""
    panel.locator(f".sepcore-control-{control} .noUi-handle").press(key)


def track(panel, name):
    return panel.get_by_role("button", name=name, exact=True)


@contextmanager
def running_lab(folder, viewport=(1366, 768)):
    for plugin, values in _SETTINGS.items():
        path = folder / "settings" / "@jupyterlab" / f"{plugin}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(values))
    places = {
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
        "JUPYTER_RUNTIME_DIR": "runtime",
        "JUPYTER_CONFIG_DIR": "config",
    }
    environment = os.environ | {name: str(folder / place) for name, place in places.items()}
    command = [
        *(sys.executable, "-m", "sepcore", "lab", "--dir", folder / "work", "--no-browser"),
        *("--ip=127.0.0.1", "--port=0", f"--IdentityProvider.token={secrets.token_hex()}"),
        *("--LabApp.expose_app_in_browser=True", "--LabApp.extension_manager=readonly"),
    ]
    log = folder / "server.log"
    with log.open("w") as output:
        server = subprocess.Popen(command, env=environment, stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + 60
        while "is running at" not in log.read_text():
            assert server.poll() is None, log.read_text()
            assert time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        details = json.loads(next((folder / "runtime").glob("jpserver-*.json")).read_text())
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=CHROMIUM, args=_FLAGS)
            page = browser.new_page(viewport=dict(zip(("width", "height"), viewport, strict=True)))
            yield Lab(page, details, folder / "work")
            browser.close()
    finally:
        server.terminate()
        server.wait(30)
