"""Every benchmark starts when it is run as documented."""

import os
import re
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

import psutil
import pytest

from crowd import Student, run
from driving import Server, find_chromium, wait_for

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / "tests" / "benchmarks"
SHARED = {"baselines.py", "measuring.py", "wide_files.py"}  # used by the others
BENCHMARKS = sorted(path.name for path in FOLDER.glob("*.py") if path.name not in SHARED)
START = 8  # seconds of processor time: past the imports, and into the first measurement


def family(process):
    return [process, *process.children(recursive=True)]


def has_started(process):
    """Whether it has ended, or it and its children have worked for long enough."""
    with suppress(psutil.NoSuchProcess):  # a child may end meanwhile
        if process.poll() is not None:
            return True
        return sum(sum(member.cpu_times()[:4]) for member in family(process)) > START


@pytest.mark.slow
@pytest.mark.parametrize("name", BENCHMARKS)
def test_a_benchmark_starts(name, tmp_path):
    source = (FOLDER / name).read_text(encoding="utf-8")
    if "sklearn" in source and not find_spec("sklearn"):
        pytest.skip('This needs pip install -e ".[benchmark]".')
    if "playwright" in source and not find_chromium():
        pytest.skip("This needs Chromium.")
    scratch = dict.fromkeys(("TMPDIR", "TEMP"), str(tmp_path.parent))  # it will not tidy up
    with (tmp_path / "log").open("wb") as log:
        command = [sys.executable, f"tests/benchmarks/{name}"]
        process = psutil.Popen(command, cwd=ROOT, stdout=log, stderr=log, env=os.environ | scratch)
    try:
        wait_for(lambda: has_started(process), 300)
        status, output = process.poll(), (tmp_path / "log").read_text(errors="replace")
    finally:
        with suppress(psutil.NoSuchProcess):
            for member in family(process):
                with suppress(psutil.NoSuchProcess):
                    member.kill()
        process.wait()
    assert not status, output
    assert "Traceback" not in output


@pytest.mark.slow
def test_the_page_with_no_physics_shows_two_states_in_turn():
    async def states_shown(url):
        student, shown = await Student().join(url), []
        for j in (-1.5, -0.5, 0.5):
            await student.move("j", j)
            shown.append(re.search(r'The state is at [^"]+', student.answer)[0])
        return shown

    with Server(command=(sys.executable, str(FOLDER / "baselines.py"), "no-physics")) as server:
        first, second, third = run(states_shown(server.url))
    assert first == third != second
