"""Files to draw, and a headless Chromium driven through its DevTools pipe."""

import json
import os
import select
import shutil
import subprocess

import pytest

import dephy
from made_up import Forced

_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_PATIENCE = 60  # s


def find():
    """Return the browser's path, or None."""
    return next(filter(None, map(shutil.which, _NAMES)), None) if os.name == "posix" else None


class Browser:
    """One tab. `events` holds what happened since its page was opened."""

    def __init__(self, profile):
        (its_input, self._to), (self._from, its_output) = os.pipe(), os.pipe()
        flags = ["--headless", "--remote-debugging-pipe", f"--user-data-dir={profile}"]
        flags += ["--disable-gpu", "--disable-dev-shm-usage", "--no-first-run", "--hide-scrollbars"]
        flags += ["--disable-background-networking", "--disable-component-update"]
        flags += ["--host-resolver-rules=MAP * ~NOTFOUND"]
        flags += ["--no-sandbox"] * (os.geteuid() == 0)  # it does not start as root otherwise
        # Chromium expects the pipe on descriptors 3 and 4.
        command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null', "sh", find(), *flags]
        self._process = subprocess.Popen(
            command, stdin=its_input, stdout=its_output, stderr=subprocess.DEVNULL
        )
        os.close(its_input)
        os.close(its_output)
        self._count, self._unread, self._tab, self.events = 0, b"", {}, []
        target = self.call("Target.createTarget", url="about:blank")
        self._tab = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Network", "Runtime"):
            self.call(f"{domain}.enable")

    def _receive(self):
        while b"\0" not in self._unread:
            ready = select.select([self._from], [], [], _PATIENCE)[0]
            chunk = os.read(self._from, 1 << 20) if ready else b""
            assert chunk, "Chromium does not answer"
            self._unread += chunk
        text, self._unread = self._unread.split(b"\0", 1)
        message = json.loads(text)
        self.events += [message] * ("method" in message)
        return message

    def call(self, method, **params):
        self._count += 1
        request = {"id": self._count, "method": method, "params": params, **self._tab}
        os.write(self._to, json.dumps(request).encode() + b"\0")
        while (message := self._receive()).get("id") != self._count:
            pass
        assert "error" not in message, message
        return message["result"]

    def seen(self, method):
        return [event["params"] for event in self.events if event["method"] == method]

    def open(self, path, width=1366):
        size = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": width < 600}
        self.call("Emulation.setDeviceMetricsOverride", **size)
        self.events.clear()
        self.call("Page.navigate", url=path.resolve().as_uri())
        while not self.seen("Page.loadEventFired"):
            self._receive()

    def run(self, script):
        answer = self.call("Runtime.evaluate", expression=script, returnByValue=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def type(self, selector, text):
        self.run(f"{{ const e = document.querySelector({selector!r}); e.focus(); e.select(); }}")
        self.call("Input.insertText", text=text)

    def choose(self, selector, value):
        self.run(
            f"{{ const e = document.querySelector({selector!r}); e.value = {json.dumps(value)};"
            " e.dispatchEvent(new Event('change', {bubbles: true})); }"
        )

    def close(self):
        os.close(self._to)  # on which it quits
        try:
            self._process.wait(10)
        except subprocess.TimeoutExpired:
            self._process.kill()
        os.close(self._from)


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    if find() is None:
        pytest.skip("no Chromium on the PATH: install chromium to test the site in a browser")
    opened = Browser(tmp_path_factory.mktemp("profile"))
    yield opened
    opened.close()


@pytest.fixture(scope="session")
def pair(tmp_path_factory):
    """The DEF and SCM files of a sound case."""
    return dephy.build(Forced).write(tmp_path_factory.mktemp("pair"))[:2]
