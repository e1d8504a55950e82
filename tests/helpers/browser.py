"""The real `sepcore lab`, and pages with no kernel, in headless Chromium."""

import json
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import nbformat
import psutil
import pytest
from patience import PATIENCE
from playwright.sync_api import expect, sync_playwright

CHROMIUM = (
    os.environ.get("SEPCORE_CHROMIUM")
    or shutil.which("chromium")
    or shutil.which("chromium-browser")
)
LAPTOP = (1366, 768)
_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
_SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},  # keep every cell in the page
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}
_NUMBERED, _ANYTHING = re.compile(r"\[\d+\]"), re.compile(".")
# Widgets are drawn some time after their cell has its number, and players later still.
_WIDGETS_ARE_DRAWN = """() => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const outputs = all(".jp-OutputArea-output[data-mime-type*=widget-view]");
  return outputs.every((output) => output.querySelector(".jupyter-widgets, .sepcore-player"))
    && all(".sepcore-explorer").every((panel) => panel.querySelector(".sepcore-player"));
}"""
_ON_SHOW = """(panel) => [...panel.querySelectorAll(
  ".sepcore-scores, .sepcore-figure, .sepcore-call, .sepcore-error"
)].map((e) => e.innerHTML).join()"""
expect.set_options(timeout=1000 * PATIENCE)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=CHROMIUM, args=_FLAGS, timeout=1000 * PATIENCE
        )
        yield browser
        browser.close()


def _new_page(browser, viewport):
    page = browser.new_page(viewport=dict(zip(("width", "height"), viewport, strict=True)))
    page.set_default_timeout(1000 * PATIENCE)
    page.set_default_navigation_timeout(1000 * PATIENCE)
    return page


def _errors_of(page):
    """A list that grows with what the page's console complains of."""
    errors = []
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("console", lambda line: line.type == "error" and errors.append(line.text))
    return errors


@contextmanager
def visiting(browser, home):
    """A page that can load nothing outside `home`. It must not try to, or log any error."""
    page = _new_page(browser, LAPTOP)
    errors = _errors_of(page)

    def refuse(route):
        errors.append(f"asked for {route.request.url}")
        route.abort()

    page.route(lambda address: not address.startswith((home, "data:", "blob:")), refuse)
    yield page
    page.close()
    assert errors == []


class Lab:
    def __init__(self, page, server, folder):
        self.page, self.folder, self.errors = page, folder, _errors_of(page)
        self._url, self._token = server["url"], server["token"]
        self.server = psutil.Process(server["pid"])

    def command(self, name, **arguments):
        script = "([name, args]) => { window.jupyterapp.commands.execute(name, args); }"
        self.page.evaluate(script, [name, arguments])

    def open(self, notebook=None):
        """Open a notebook alone, or else whatever the server opens by itself."""
        if self.page.url != "about:blank":
            self.page.evaluate("window.jupyterapp.serviceManager.sessions.shutdownAll()")
        self.open_leaving_kernels(notebook)

    def open_leaving_kernels(self, notebook=None):
        """Open a notebook as a visitor does, who closes the last one but not its kernel."""
        self.page.goto("about:blank")
        self.errors.clear()  # the page before may have complained of its kernel's end
        place = f"lab/tree/{notebook}?reset&" if notebook else "?"
        self.page.goto(f"{self._url}{place}token={self._token}")
        expect(
            self.page.locator(".jp-Notebook-ExecutionIndicator[data-status=idle]")
        ).to_be_visible()
        expect(self.page.get_by_text("(ipykernel) | Idle")).to_be_visible()
        expect(self.page.locator("#jupyterlab-splash")).to_have_count(0)

    def run_all(self):
        prompt = self.page.locator(".jp-CodeCell .jp-InputPrompt").last
        before = prompt.text_content()
        self.command("notebook:run-all-cells")
        expect(prompt).not_to_have_text(before)
        expect(prompt).to_have_text(_NUMBERED)
        self.page.wait_for_function(_WIDGETS_ARE_DRAWN)
        for player in self.page.locator(".sepcore-player:visible").all():
            expect(player).to_have_attribute("data-rms", _ANYTHING)

    def save(self):
        self.page.evaluate("window.jupyterapp.shell.currentWidget.context.save()")

    def explorer(self, index, kind=".sepcore-explorer"):
        panel = self.page.locator(kind).nth(index)
        panel.scroll_into_view_if_needed()
        return panel

    def score_map(self, index):
        return self.explorer(index, ".sepcore-explorer:has(.sepcore-map)")


def nudge(panel, control, key="ArrowRight"):
    """Move a slider one step, as a keyboard user would."""
    panel.locator(f".sepcore-control-{control} .noUi-handle").press(key)


def height_needed(panel):
    """From the top of the controls to the foot of the player, or of the figure if there is none."""
    parts = panel.locator(".sepcore-player:visible, .sepcore-figure:visible").all()
    boxes = [part.bounding_box() for part in parts]
    return max(box["y"] + box["height"] for box in boxes) - panel.bounding_box()["y"]


def settle(lab):
    """Wait until no panel is at work, and see that nothing has failed."""
    expect(lab.page.locator(".sepcore-busy")).to_have_count(0)
    failures = lab.page.locator(".sepcore-error, .jp-OutputArea [data-mime-type$=stderr]")
    assert failures.all_inner_texts() == []


def move_any_control(lab, panel):
    """Change a panel's first slider or switch, press any Run button, and wait for the answer."""
    before = panel.evaluate(_ON_SHOW)
    if (sliders := panel.locator(".noUi-handle:visible")).count():
        at_start = float(sliders.first.get_attribute("aria-valuenow")) == 0
        sliders.first.press("ArrowRight" if at_start else "ArrowLeft")
    else:
        panel.locator("input[type=checkbox]").first.click()
    if track(panel, "Run").count():
        track(panel, "Run").click()
    changed = f"([panel, old]) => ({_ON_SHOW})(panel) !== old"
    lab.page.wait_for_function(changed, arg=[panel.element_handle(), before], polling=100)
    settle(lab)


def require_chromium():
    if not CHROMIUM:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs chromium on the PATH")


def track(panel, name):
    return panel.get_by_role("button", name=name, exact=True)


def position(player):
    return float(player.locator(".sepcore-stage").get_attribute("aria-valuenow"))


def play_and_switch(player):
    """Play the first track, go on to the second, and pause. Returns their levels."""
    first, second, *_ = player.locator(".sepcore-tracks button").all()
    stage, loop = player.locator(".sepcore-stage"), track(player, "Loop")
    if loop.get_attribute("aria-pressed") == "false":  # or a slow machine could miss the sound
        loop.click()
    first.click()
    start = stage.get_attribute("aria-valuenow")
    stage.press(" ")
    expect(stage).not_to_have_attribute("aria-valuenow", start)
    expect(first).to_have_attribute("aria-pressed", "true")
    level = player.get_attribute("data-rms")
    second.click()
    expect(player).not_to_have_attribute("data-rms", level)
    track(player, "Pause").click()
    return float(level), float(player.get_attribute("data-rms"))


def write_notebook(path, *sources):
    kernel = {"name": "python3", "display_name": "Python 3 (ipykernel)", "language": "python"}
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)
    return path.name


def _free_port():
    """Binder's server cannot take port 0. If this one is gone by then, it tries the next."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def running_lab(folder, viewport=LAPTOP, *, variables=None, launcher=None):
    """`variables` are added to the server's environment. `launcher` replaces `sepcore lab`."""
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
    environment.pop("MEM_LIMIT", None)
    environment |= variables or {}
    command = [
        *(launcher or (sys.executable, "-m", "sepcore", "lab", "--dir", folder / "work")),
        *("--no-browser", f"--MappingKernelManager.kernel_info_timeout={PATIENCE}"),
        *(
            "--ip=127.0.0.1",
            f"--port={_free_port()}",
            f"--IdentityProvider.token={secrets.token_hex()}",
        ),
        *("--LabApp.expose_app_in_browser=True", "--LabApp.extension_manager=readonly"),
    ]
    log = folder / "server.log"
    with log.open("w") as output:
        server = subprocess.Popen(command, env=environment, stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + PATIENCE
        while "is running at" not in log.read_text():
            assert server.poll() is None, log.read_text()
            assert time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        details = json.loads(next((folder / "runtime").glob("jpserver-*.json")).read_text())
        with chromium() as browser:
            yield Lab(_new_page(browser, viewport), details, folder / "work")
    finally:
        if os.name != "posix":  # where JupyterLab is a child of the command
            for child in psutil.Process(server.pid).children(recursive=True):
                child.terminate()
        server.terminate()
        server.wait(PATIENCE)
