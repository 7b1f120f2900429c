"""Writes the site into a folder, and touches nothing there that it did not write itself."""

import json
import os
from pathlib import Path
from string import Template

from isingchain import IsingError

from .. import assets
from ..pages.lessons.library import Library
from . import archives, packages, wheel
from .archives import Files
from .packages import Say

_LIST = "isingchain-site.json"  # marks the folder as ours, and lists what we wrote there
_INDEX = "index.html"


def write_site(folder: Path, library: Library, say: Say) -> int:
    """Build the site in a folder, with the library's lessons. Returns a first visit's bytes."""
    earlier = _written_before(folder)
    # These two are refused now, and not after the downloads.
    _check_writable(folder)
    packages.program("node")
    loaded, others = _contents(library, say)
    files = others | loaded
    if taken := [name for name in files if name not in earlier and (folder / name).exists()]:
        raise IsingError(f"{folder / taken[0]} is not part of the site. Move it, and try again.")
    say(f"Writing {folder}")
    try:
        # The list comes first and the page last, so a build that is cut short leaves a whole site.
        _write(folder, {_LIST: _listing({*earlier, *files})})
        _write(folder, {name: files[name] for name in sorted(files, key=_INDEX.__eq__)})
        _remove(folder, earlier - files.keys())
        _write(folder, {_LIST: _listing(set(files))})
    except OSError as error:
        raise IsingError(f"Cannot write {error.filename or folder}: {error.strerror}.") from None
    return sum(map(len, loaded.values()))


def _contents(library: Library, say: Say) -> tuple[Files, Files]:
    """Make the files that a visit loads, and the others."""
    lessons = library.own_files()
    packed = {
        "scripts": archives.scripts(say),
        "runtime": archives.runtime(say),
        "libraries": archives.libraries(say),
        "product": archives.product(library, say),
        "lessons": archives.packed(lessons),
    }
    # A name changes with its contents, so no cache can serve an outdated file.
    paths = {name: f"{name}-{archives.fingerprint([data])}.bin" for name, data in packed.items()}
    styles = f"panel-{packages.LIBRARIES['panel']}/"
    plain = {styles + name: data for name, data in archives.style_sheets(say).items()}
    plain["opening.webp"] = (assets.FOLDER / "site" / "opening.webp").read_bytes()
    manifest = {
        "archives": {name: {"path": paths[name], "size": len(packed[name])} for name in packed},
        "files": list(plain),
        "styles": styles,
        "wheel": wheel.NAME,
        "worker": assets.text("site/worker.js"),
    }
    scripts = ("site/keeping.js", "site/link.js", "site/loader.js")
    page = Template(assets.text("site/index.html")).substitute(
        manifest=json.dumps(manifest).replace("<", "\\u003c"),
        script="".join(map(assets.text, scripts)),
    )
    loaded = {paths[name]: data for name, data in packed.items()} | plain
    loaded |= {_INDEX: page.encode(), "offline.js": assets.text("site/offline.js").encode()}
    others = {f"licences/{name}": data for name, data in archives.licences(say).items()}
    return loaded, others | {wheel.NAME: wheel.wheel()}


def _written_before(folder: Path) -> set[str]:
    """List the files of an earlier site in this folder. Refuse a folder that is someone else's."""
    try:
        if not folder.exists():
            return set()
        if not folder.is_dir():
            raise IsingError(f"{folder} is a file; name a new or empty folder for the site.")
        if (folder / _LIST).is_file():
            return _listed(folder)
        if any(not path.name.startswith(".") for path in folder.iterdir()):
            raise IsingError(
                f"{folder} holds files that are not a site of isingchain's, so nothing was "
                "written. Name a new or empty folder."
            )
    except OSError as error:
        raise IsingError(f"Cannot read {folder}: {error.strerror}.") from None
    return set()


def _check_writable(folder: Path) -> None:
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise IsingError(f"{nearest} is a file; name a new or empty folder for the site.")
    if not os.access(nearest, os.W_OK):
        raise IsingError(f"You may not write in {nearest}. Name another folder for the site.")


def _listed(folder: Path) -> set[str]:
    try:
        names = set(json.loads((folder / _LIST).read_bytes())["files"])
        if all((folder / name).resolve().is_relative_to(folder.resolve()) for name in names):
            return names
    except (ValueError, KeyError, TypeError):
        pass
    raise IsingError(f"{folder / _LIST} is damaged, so nothing was written. Name another folder.")


def _listing(names: set[str]) -> bytes:
    return json.dumps({"files": sorted(names)}, indent=1).encode()


def _write(folder: Path, files: Files) -> None:
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


def _remove(folder: Path, names: set[str]) -> None:
    """Remove these files, and each folder that this leaves empty."""
    for name in names:
        (folder / name).unlink(missing_ok=True)
        for parent in (folder / name).parents:
            if parent == folder or not parent.is_dir() or any(parent.iterdir()):
                break
            parent.rmdir()
