"""Users without a browser: they speak Bokeh's websocket protocol to a server on loopback."""

import asyncio
import json
import random
import re
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from urllib.parse import urljoin

from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

SLIDERS = {"h": (-0.5, 0.5), "j": (-0.6, 0.6), "j_mf": (0, 1.5), "temperature": (0.5, 2)}


def run(coroutine):
    """In a thread, since Playwright keeps a loop running in the main one."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, coroutine).result()


class Student:
    async def join(self, url, scripts=False, delay=0, ready=True):
        """`delay` is the seconds that a slow browser takes between the page and its websocket.

        The page's jobs start when it is `ready`, or else at the call of `say_ready`.
        """
        response = await AsyncHTTPClient().fetch(url, request_timeout=120)
        page, url = response.body.decode(), response.effective_url
        for path in re.findall(r'<script[^>]* src="([^"]+)"', page) if scripts else ():
            await AsyncHTTPClient().fetch(
                urljoin(url, path),
                headers={"Accept-Encoding": "gzip"},
                decompress_response=False,
                request_timeout=120,
            )
        self.page = page
        await asyncio.sleep(delay)
        token = re.search(r'"token":\s*"([^"]+)"', page)[1]
        address = url.replace("http", "ws").partition("?")[0] + "ws"
        self.socket = await websocket_connect(
            address, subprotocols=["bokeh", token], compression_options={}
        )
        self.serial, self._job_news = 0, []
        await self._until('"ACK"')
        await self._send("PULL-DOC-REQ", {})
        self.document = await self._until('"roots"')
        if ready:
            await self.say_ready()
        return self

    async def say_ready(self):
        await self._event("document_ready", [])

    @cached_property
    def controls(self):
        """The id of the group of controls that has the slider for h."""
        return next(c["id"] for c in self.components("Controls") if "Field h" in json.dumps(c))

    def components(self, class_name):
        """Those of the page that was joined, as Bokeh writes them."""
        return list(_components(json.loads(self.document), class_name))

    async def move(self, name, value):
        """Moves a slider, and returns the seconds until the answer."""
        return await self.ask(self.controls, {name: value})

    async def ask(self, component, request):
        """Sends a request to the component with this id. Returns the seconds until `answer`."""
        self.serial += 1
        entries = [
            ["model", {"id": component}],
            ["data", _mapping({"serial": self.serial, "request": request})],
        ]
        start = time.perf_counter()
        await self._event("data_event", entries)
        self.answer = await self._until('"served"')
        return time.perf_counter() - start

    async def fidget(self, seconds, seed):
        """Moves one slider after another, twice a second, to values that no cache has."""
        chance, waits = random.Random(seed), []
        start = time.perf_counter() + chance.random() / 2
        for beat in range(2 * seconds):
            await asyncio.sleep(start + beat / 2 - time.perf_counter())
            name = chance.choice(list(SLIDERS))
            waits.append(await self.move(name, chance.uniform(*SLIDERS[name])))
        return waits

    async def wait_for_jobs(self):
        """Until every job of the page has ended. Returns what their bars say then."""
        jobs = [job["attributes"]["data"] for job in self.components("Job")]
        states = {job["id"]: dict(job["attributes"]) for job in jobs}
        while True:
            for news in self._job_news:
                for event in json.loads(news)["events"]:
                    if state := states.get(event.get("model", {}).get("id")):
                        state[event["attr"]] = event["new"]
            if not any(state.get("running") for state in states.values()):
                return [state["status"] for state in states.values() if state.get("status")]
            await self._until('"running"')

    def leave(self):
        self.socket.close()

    async def _event(self, name, entries):
        event = {"type": "event", "name": name, "values": {"type": "map", "entries": entries}}
        sent = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}
        await self._send("PATCH-DOC", {"events": [sent]})

    async def _send(self, kind, content):
        for part in ({"msgid": str(random.random()), "msgtype": kind}, {}, content):
            await self.socket.write_message(json.dumps(part))

    async def _until(self, marker):
        while True:
            async with asyncio.timeout(60):  # `wait_for` can swallow a cancellation in Python 3.11
                message = await self.socket.read_message()
            if message is None:
                raise ConnectionError("The server closed the connection.")
            if isinstance(message, str):
                if '"ERROR"' in message or re.search(r'"warning", ?true|not be computed', message):
                    raise RuntimeError(message)
                if '"running"' in message and '"events"' in message:
                    self._job_news.append(message)
                if marker in message:
                    return message


def _mapping(value):
    if not isinstance(value, dict):
        return value
    return {"type": "map", "entries": [[name, _mapping(inner)] for name, inner in value.items()]}


def _components(node, class_name):
    if isinstance(node, dict):
        if node.get("attributes", {}).get("class_name") == class_name:
            yield node
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            yield from _components(child, class_name)
