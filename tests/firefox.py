"""The system's Firefox, driven over WebDriver BiDi: Playwright drives only its own build."""

import base64
import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import websocket

from driving import wait_for

# With no names resolved and these services off, Firefox talks to loopback alone.
_PREFERENCES = {
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
    "app.normandy.enabled": False,
    "app.update.disabledForTesting": True,
    "browser.region.network.url": "",
    "browser.safebrowsing.malware.enabled": False,
    "browser.safebrowsing.phishing.enabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "dom.push.connection.enabled": False,
    "extensions.update.enabled": False,
    "media.gmp-manager.updateEnabled": False,
    "toolkit.telemetry.enabled": False,
    "widget.gtk.overlay-scrollbars.enabled": False,  # so that a stray scroll bar takes room
}
# `all(selector)` searches every shadow root.
_ALL = """const all = (selector, root = document) => [...root.querySelectorAll("*")].flatMap(node =>
  [...(node.matches(selector) ? [node] : []),
   ...(node.shadowRoot ? all(selector, node.shadowRoot) : [])])"""


def find_firefox():
    """The browser named by ISINGCHAIN_FIREFOX, or the first one on PATH, or None."""
    named = os.environ.get("ISINGCHAIN_FIREFOX")
    names = [named] if named else ["firefox-esr", "firefox"]
    return next(filter(None, map(shutil.which, names)), None)


class Firefox:
    """One tab, as a context manager. It notes the errors of its pages in `faults`."""

    def __enter__(self):
        self.faults, self._serial = [], 0
        self._folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        profile = Path(self._folder.name)
        lines = [f'user_pref("{name}", {json.dumps(v)});' for name, v in _PREFERENCES.items()]
        (profile / "user.js").write_text("\n".join(lines))
        options = ["--headless", "--no-remote", "--remote-debugging-port=0", "--profile", profile]
        self._process = subprocess.Popen(
            [find_firefox(), *options, "about:blank"],
            env=os.environ | {"MOZ_DISABLE_NONLOCAL_CONNECTIONS": "1", "HOME": str(profile)},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        try:
            note = profile / "WebDriverBiDiServer.json"
            port = json.loads(wait_for(lambda: note.exists() and note.read_text()))["ws_port"]
            self._socket = websocket.create_connection(
                f"ws://127.0.0.1:{port}/session", 90, suppress_origin=True, http_no_proxy=["*"]
            )
            self._ask("session.new", capabilities={})
            self._ask("session.subscribe", events=["log.entryAdded"])
            self._tab = self._ask("browsingContext.create", type="tab")["context"]
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self._process.terminate()
        self._process.wait()
        self._folder.cleanup()

    def open(self, url, size=(1366, 768)):
        viewport = {"width": size[0], "height": size[1]}
        self._ask("browsingContext.setViewport", context=self._tab, viewport=viewport)
        self._ask("browsingContext.navigate", context=self._tab, url=url, wait="complete")
        self.wait("window.Bokeh?.documents[0]?.is_idle && all('.plots').length")

    def evaluate(self, expression):
        source = (
            f"(async () => {{ {_ALL}; return JSON.stringify(await ({expression}) ?? null) }})()"
        )
        target = {"context": self._tab}
        answer = self._ask("script.evaluate", expression=source, target=target, awaitPromise=True)
        assert answer["type"] == "success", answer["exceptionDetails"]["text"]
        return json.loads(answer["result"]["value"])

    def wait(self, expression):
        return wait_for(lambda: self.evaluate(expression), 120)

    def type(self, label, text):
        """Into the box beside a slider, key by key, and then Enter."""
        self.evaluate(f"""all('[aria-label="{label}, typed"]')[0].focus()""")
        keys = [{"type": way, "value": k} for k in f"{text}\ue007" for way in ("keyDown", "keyUp")]
        actions = [{"type": "key", "id": "keyboard", "actions": keys}]
        self._ask("input.performActions", context=self._tab, actions=actions)

    def screenshot(self):
        picture = self._ask("browsingContext.captureScreenshot", context=self._tab)
        return base64.b64decode(picture["data"])

    def _ask(self, method, **params):
        self._serial += 1
        self._socket.send(json.dumps({"id": self._serial, "method": method, "params": params}))
        while (message := json.loads(self._socket.recv())).get("id") != self._serial:
            if message["params"].get("level") == "error":
                self.faults.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]
