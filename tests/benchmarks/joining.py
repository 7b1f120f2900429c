"""A class joins at once, against the same server with no pages built ahead.

Each user fetches the page, its scripts and its document. The time is until the last has them all.
"""

import asyncio
import sys
import time
from pathlib import Path
from urllib.request import urlopen

from measuring import CLASS_SIZE, megabytes, processor_seconds, wait_until_idle
from tornado.httpclient import AsyncHTTPClient

sys.path.insert(0, str(Path(__file__).parents[1]))
from crowd import Student
from driving import Server

CLASSROOM = ("--classroom", "--address", "127.0.0.1")
BASELINE = "one process, nothing built ahead"
ONE, TWO = (*CLASSROOM, "--processes", "1"), (*CLASSROOM, "--processes", "2")
# The link, the server's options, and whether the teacher has opened that link beforehand.
CASES = {
    BASELINE: ("", ("--processes", "1"), False),
    "one process": ("", ONE, False),
    "one process, by a link to a lesson": ("?lesson=frustration", ONE, True),
    "the same, to a lesson on Dynamics": ("?lesson=size", ONE, True),
    "the same, to a lesson that nobody has opened": ("?lesson=frustration", ONE, False),
    "the same, on Dynamics": ("?lesson=size", ONE, False),
    "the same, named by --expect": ("?lesson=size", (*ONE, "--expect", "size"), False),
    "two processes": ("", TWO, False),
    "two processes, by a link to a lesson on Dynamics": ("?lesson=size", TWO, True),
}


async def join_at_once(url):
    AsyncHTTPClient(max_clients=CLASS_SIZE)
    start = time.perf_counter()
    students = await asyncio.gather(*(Student().join(url, scripts=True) for _ in range(CLASS_SIZE)))
    seconds = time.perf_counter() - start
    for student in students:
        (frame,) = student.components("Frame")
        await student.ask(frame["id"], {"changes": {"j": 0.1}})  # every page works
        student.leave()
    return seconds


def measure(query, options, is_expected):
    """The last user's wait, the server's processor time, and its megabytes beforehand."""
    with Server(*options) as server:
        wait_until_idle(server)
        if is_expected:
            urlopen(server.url + query).close()
            time.sleep(5)  # the server builds ahead once it has been quiet
            wait_until_idle(server)
        memory, used = megabytes(server), processor_seconds(server)
        seconds = asyncio.run(join_at_once(server.url + query))
        return seconds, processor_seconds(server) - used, memory


def main():
    found = {}
    for name, case in CASES.items():
        wait, used, memory = found[name] = measure(*case)
        usual_wait, usual_use, _ = found[BASELINE]
        print(
            f"{name}: {wait:.1f} s (ratio {wait / usual_wait:.2f}), "
            f"{used:.1f} s of processor (ratio {used / usual_use:.2f}), {memory:.0f} MB before",
            flush=True,
        )


if __name__ == "__main__":
    main()
