"""A tab may close while its answer is being written."""

import asyncio

import pytest

from crowd import Student, run
from driving import Server

# Whatever the server drops is collected at once, and so is reported now if it ever would be.
_COLLECTING = """import gc
from isingchain_dashboard.ui.component import Component
handle = Component._handle_msg
Component._handle_msg = lambda self, data: (gc.collect(), handle(self, data))"""


@pytest.mark.slow
def test_the_console_shows_no_traceback():
    async def leave_in_haste(url):
        hasty, patient = await Student().join(url), await Student().join(url)
        moving = asyncio.ensure_future(hasty.move("j", 0.31))
        while not hasty.serial or hasty.socket.protocol.stream.writing():
            await asyncio.sleep(0)
        for _ in range(20):  # the request's three frames, without waiting for the answer
            await asyncio.sleep(0)
        hasty.socket.protocol.stream.close()
        await asyncio.gather(moving, return_exceptions=True)
        for j in (0.1, 0.2):
            await patient.move("j", j)

    with Server(prelude=_COLLECTING) as server:
        run(leave_in_haste(server.url))
        assert "Traceback" not in server.output()
