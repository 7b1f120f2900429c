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
    async def join(self, url, scripts=False, delay=0):
        """`delay` is the seconds that a slow browser takes between the page and its websocket."""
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
        self.serial = 0
        await self._until('"ACK"')
        await self._send("PULL-DOC-REQ", {})
        self.document = await self._until('"roots"')
        await self._event("document_ready", [])
        return self

    @cached_property
    def controls(self):
        return next(_controls_of_h(json.loads(self.document)))

    async def move(self, name, value):
        """Moves a slider, and returns the seconds until the answer."""
        self.serial += 1
        request = _mapping({"serial": self.serial, "request": _mapping({name: value})})
        entries = [["model", {"id": self.controls}], ["data", request]]
        start = time.perf_counter()
        await self._event("data_event", entries)
        await self._until('"served"')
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
            message = await asyncio.wait_for(self.socket.read_message(), 60)
            if message is None:
                raise ConnectionError("The server closed the connection.")
            if isinstance(message, str):
                if '"ERROR"' in message or re.search(r'"warning", ?true|not be computed', message):
                    raise RuntimeError(message)
                if marker in message:
                    return message


def _mapping(values):
    return {"type": "map", "entries": [list(pair) for pair in values.items()]}


def _controls_of_h(node):
    """The ids of the groups of controls that have the slider for h."""
    if isinstance(node, dict):
        attributes = node.get("attributes", {})
        if attributes.get("class_name") == "Controls" and "Field h" in json.dumps(
            attributes["data"]
        ):
            yield node["id"]
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            yield from _controls_of_h(child)
