"""A class joins at once, against the same server with no pages built ahead.

Each user fetches the page, its scripts and its document. The time is until the last has them all.
"""

import asyncio
import sys
import time
from pathlib import Path

from measuring import CLASS_SIZE, megabytes, processor_seconds, wait_until_idle
from tornado.httpclient import AsyncHTTPClient

sys.path.insert(0, str(Path(__file__).parents[1]))
from crowd import Student
from driving import Server

CLASSROOM = ("--classroom", "--address", "127.0.0.1")
BASELINE = "one process, nothing built ahead"
CASES = {
    BASELINE: ("", ("--processes", "1")),
    "one process": ("", (*CLASSROOM, "--processes", "1")),
    "one process, by a link to a lesson": ("?lesson=frustration", (*CLASSROOM, "--processes", "1")),
    "two processes": ("", (*CLASSROOM, "--processes", "2")),
}


async def join_at_once(url):
    AsyncHTTPClient(max_clients=CLASS_SIZE)
    start = time.perf_counter()
    students = await asyncio.gather(*(Student().join(url, scripts=True) for _ in range(CLASS_SIZE)))
    seconds = time.perf_counter() - start
    for student in students:
        await student.move("j", 0.1)  # every page works
        student.leave()
    return seconds


def measure(query, options):
    """The last user's wait, the server's processor time, and its megabytes beforehand."""
    with Server(*options) as server:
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
