"""A class joins at once: `joining.py [CHECKOUT [CASE ...]]`, beside the release in that folder.

Each user fetches the page, its scripts and its document. The time is until the last has them all.
"""

import asyncio
import os
import sys
import time
from pathlib import Path

from pages import CLASS_SIZE, megabytes, processor_seconds, wait_until_idle
from tornado.httpclient import AsyncHTTPClient

from crowd import Student
from driving import Server

CLASSROOM = ("--classroom", "--address", "127.0.0.1")
CASES = {
    "one process": ("", (*CLASSROOM, "--processes", "1")),
    "one process, by a link to a lesson": ("?lesson=frustration", (*CLASSROOM, "--processes", "1")),
    "two processes": ("", (*CLASSROOM, "--processes", "2")),
    "nothing built ahead": ("", ()),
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


def measure(checkout, query, options):
    os.environ["PYTHONPATH"] = os.pathsep.join(str(checkout / p) for p in ("core", "dashboard"))
    with Server(*options) as server:
        wait_until_idle(server)
        memory, used = megabytes(server), processor_seconds(server)
        seconds = asyncio.run(join_at_once(server.url + query))
        return seconds, processor_seconds(server) - used, memory


def main(other=None, *names):
    for name in names or CASES:
        ours = measure(Path(__file__).resolve().parents[2], *CASES[name])
        print(f"{name}: {ours[0]:.1f} s, {ours[1]:.1f} s of processor, {ours[2]:.0f} MB before")
        if other:
            theirs = measure(Path(other).resolve(), *CASES[name])
            print(
                f"  against {theirs[0]:.1f} s, {theirs[1]:.1f} s and {theirs[2]:.0f} MB: ratios "
                f"{ours[0] / theirs[0]:.2f} and {ours[1] / theirs[1]:.2f} (target 0.5)"
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
