"""Fetches Pyodide with npm and the libraries with pip, at pinned versions, into a cache."""

import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

from isingchain import IsingError

Say = Callable[[str], object]

PYODIDE = "314.0.8"
_PYTHON = "3.14"
# PyYAML and MarkupSafe have no wheel for a browser, but work without their compiled parts.
_PLATFORMS = ("pyemscripten_2026_0_wasm32", "manylinux2014_x86_64")
LIBRARIES = {
    "bokeh": "3.10.2",
    "contourpy": "1.4.0",
    "holoviews": "1.23.2",
    "jinja2": "3.1.6",
    "latex2mathml": "3.81.1",
    "markdown_it_py": "4.4.0",
    "markupsafe": "3.0.4",
    "mdit_py_plugins": "0.8.0",
    "mdurl": "0.1.2",
    "narwhals": "2.31.0",
    "numpy": "2.6.0rc1",
    "packaging": "26.4",
    "panel": "1.11.2",
    "param": "2.5.0",
    "pyviz_comms": "3.0.6",
    "pyyaml": "6.0.5",
    "typing_extensions": "4.16.0",
}


def cache_folder() -> Path:
    """Return the folder that ISINGCHAIN_CACHE names, or one among this user's caches."""
    if chosen := os.environ.get("ISINGCHAIN_CACHE"):
        return Path(chosen).absolute()
    usual = Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
    caches = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or usual
    return Path(caches).absolute() / "isingchain"


def program(name: str) -> str:
    """Find "node" or "npm", or say how to get it."""
    if found := shutil.which(name):
        return found
    raise IsingError(
        f"Building the site needs Node.js 20 or newer with its npm, and {name} was not found. "
        "Install Node.js, and run this again."
    )


def run(command: list[str], purpose: str, folder: Path) -> None:
    """Run a program in a folder. If it fails, raise an error with its purpose and last words."""
    ended = subprocess.run(
        command, cwd=folder, capture_output=True, text=True, errors="replace", check=False
    )
    if ended.returncode:
        lines = [line[:300] for line in (ended.stdout + ended.stderr).splitlines() if line.strip()]
        raise IsingError("\n  ".join([f"Could not {purpose}. It ended with:", *lines[-6:]]))


def pyodide(say: Say) -> Path:
    """Return the folder with Pyodide's files."""
    folder = cache_folder() / f"pyodide-{PYODIDE}"
    if folder.is_dir():
        return folder
    say(f"Fetching Pyodide {PYODIDE} with npm")
    with scratch_folder() as name:
        scratch = Path(name)
        command = [program("npm"), "pack", f"pyodide@{PYODIDE}", "--fetch-retries=1"]
        run(command, f"fetch Pyodide {PYODIDE} with npm, which needs the network", scratch)
        (scratch / "files").mkdir()
        with tarfile.open(next(scratch.glob("*.tgz"))) as package:
            for member in package:
                if contents := package.extractfile(member):
                    (scratch / "files" / Path(member.name).name).write_bytes(contents.read())
        if not folder.is_dir():  # another build may have been quicker
            (scratch / "files").rename(folder)
    return folder


def wheels(say: Say) -> list[Path]:
    """Return the wheel of each library."""
    missing = [f"{name}=={LIBRARIES[name]}" for name in LIBRARIES if not _cached_wheel(name)]
    if missing:
        say(f"Fetching {len(missing)} libraries with pip")
        platforms = [f"--platform={platform}" for platform in _PLATFORMS]
        options = ["--no-deps", "--only-binary=:all:", f"--python-version={_PYTHON}", *platforms]
        with scratch_folder() as name:
            command = [*_pip(), "download", "--disable-pip-version-check", *options, *missing]
            run(command, "fetch the libraries with pip, which needs the network", Path(name))
            for wheel in Path(name).glob("*.whl"):
                wheel.replace(cache_folder() / wheel.name.lower())
    return [wheel for name in LIBRARIES for wheel in _cached_wheel(name)]


def scratch_folder() -> tempfile.TemporaryDirectory[str]:
    """Make a passing folder in the cache, so that only finished files enter the cache itself."""
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
        return tempfile.TemporaryDirectory(prefix="unfinished-", dir=cache_folder())
    except OSError as error:
        raise IsingError(
            f"Cannot write to the cache {cache_folder()}: {error.strerror}. "
            "Set ISINGCHAIN_CACHE to another folder."
        ) from None


def _cached_wheel(name: str) -> list[Path]:
    """The library's wheel in a list, which is empty if it has not been fetched."""
    return sorted(cache_folder().glob(f"{name}-{LIBRARIES[name]}-*.whl"))[:1]


def _pip() -> list[str]:
    if find_spec("pip"):
        return [sys.executable, "-m", "pip"]
    if found := shutil.which("pip3") or shutil.which("pip"):
        return [found]
    raise IsingError(
        "Building the site needs pip, which was not found. Install it with "
        f"“{Path(sys.executable).name} -m ensurepip”, and run this again."
    )
