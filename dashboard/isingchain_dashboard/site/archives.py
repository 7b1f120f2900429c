"""Packs what a browser needs into a few compressed archives, which assets/site/loader.js unpacks.

The archives are compressed here because a host may not do so. Python is compiled here, by Pyodide
in Node.js, because in a browser that would take longer than all the rest of the start.
"""

import gzip
import hashlib
import io
import json
import re
import zipfile
from collections.abc import Callable, Iterable
from pathlib import Path

import isingchain

from .. import assets
from ..pages.absent import STILLS
from ..pages.lessons.library import Library
from ..pages.reconstruct.source import ENDING_ON_SITE
from . import packages, stills
from .packages import Say

Files = dict[str, bytes]  # by their paths, with / between the parts

# In the order in which the page runs them.
_SCRIPTS = (
    "panel/dist/bundled/reactiveesm/es-module-shims@^1.10.0/dist/es-module-shims.min.js",
    "bokeh/server/static/js/bokeh.min.js",
    "bokeh/server/static/js/bokeh-widgets.min.js",
    "panel/dist/panel.min.js",
)
_STYLE_SHEETS = (
    "css/listpanel.css",
    "css/loading.css",
    "bundled/theme/default.css",
    "bundled/theme/native.css",
)
_USED_DATA = re.compile(
    r"""\.dist-info/METADATA$ | -wasm32-emscripten\.so$
    | ^bokeh/(core/_templates|_sri)/ | ^latex2mathml/.*\.txt$
    | ^pyviz_comms/.*(package\.json|notebook\.js)$
    | ^panel/(_templates/ | package\.json | layout/\w+\.html | theme/css/ | dist/css/)""",
    re.VERBOSE,
)
_UNUSED_IN_LIBRARIES = re.compile(
    r"""/tests?/ | _tests\.cpython | \.data/ | ^contourpy/util/ | ^packaging/licenses/
    | ^numpy/(f2py|ctypeslib|testing|_pyinstaller|linalg/lapack_lite)
    | ^bokeh/(sampledata|sphinxext|command|client)/ | ^panel/(command/|auth\.py)
    | ^holoviews/(examples|ipython|testing|plotting/(mpl|plotly))/
    | ^narwhals/(_arrow|_dask|_duckdb|_ibis|_pandas_like|_polars|_spark_like|_sql|testing)/""",
    re.VERBOSE,
)
_UNUSED_IN_PYTHON = re.compile(
    r"""(_pydatetime|_pyio|_pyrepl|bdb|doctest|ftplib|imaplib|mailbox|optparse|pdb|pickletools
    |plistlib|poplib|pydoc|smtplib|sqlite3|trace|wave|wsgiref|xmlrpc)\b""",
    re.VERBOSE,
)
_UNUSED_IN_PRODUCT = re.compile(
    r"""isingchain_assets/site/ | isingchain_dashboard/(command|serving|pages/data)/
    | isingchain_dashboard/reading/(apply|audit|formats|guess|table)/""",
    re.VERBOSE,
)
# Copy as Python quotes from these.
_QUOTED = re.compile(r"(isingchain/(?!inference|lattice|phases)|.*/pages/reconstruct/).*\.py$")
_LICENCE = re.compile(r"\.dist-info/(licenses/|LICEN[CS]E|COPYING|NOTICE|AUTHORS|METADATA)")


def runtime(say: Say) -> bytes:
    """Pack Pyodide, with Python's own library compiled."""
    folder = packages.pyodide(say)

    def gather() -> Files:
        say("Compiling Python's own library")
        own = _unzipped([folder / "python_stdlib.zip"], lambda n: not _UNUSED_IN_PYTHON.match(n))
        names = ("pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm")
        files = {name: (folder / name).read_bytes() for name in names}
        about = json.loads((folder / "pyodide-lock.json").read_bytes())["info"]
        files["lock.json"] = json.dumps({"info": about, "packages": {}}).encode()
        return files | {"python_stdlib.zip": zipped(_compiled(own, say), zipfile.ZIP_STORED)}

    return _cached("runtime", [], gather)


def libraries(say: Say) -> bytes:
    """Pack NumPy, Panel, HoloViews and what they import."""
    wheels = packages.wheels(say)

    def gather() -> Files:
        say("Compiling the libraries")
        return _compiled(_unzipped(wheels, is_used_in_libraries), say)

    return _cached("libraries", [], gather)


def is_used_in_libraries(name: str) -> bool:
    """Tell whether the site needs the file that has this path in a wheel."""
    is_wanted = name.endswith(".py") or _USED_DATA.search(name)
    return bool(is_wanted and not _UNUSED_IN_LIBRARIES.search(name))


def scripts(say: Say) -> bytes:
    """Pack the scripts of Bokeh and Panel."""
    wheels = packages.wheels(say)

    def gather() -> Files:
        found = _unzipped(wheels, _SCRIPTS.__contains__)
        return {name: found[name] for name in _SCRIPTS}

    return _cached("scripts", [], gather)


def product(library: Library, say: Say) -> bytes:
    """Pack this product as it is installed, with pictures of what it cannot draw in a browser."""
    files = {name: data for name, data in own_files().items() if not _UNUSED_IN_PRODUCT.match(name)}
    states = stills.states_to_draw(library)

    def gather() -> Files:
        say("Drawing the lessons' plots of data")
        pictures = {f"isingchain_assets/{STILLS}": json.dumps(stills.drawn(states)).encode()}
        say("Compiling isingchain")
        return _compiled(files, say) | _quoted_sources(files) | pictures

    sources = [*map(str.encode, files), *files.values(), repr(states).encode()]
    return _cached("product", sources, gather)


def _quoted_sources(files: Files) -> Files:
    quoted = filter(_QUOTED.match, files)
    return {name.removesuffix(".py") + ENDING_ON_SITE: files[name] for name in quoted}


def style_sheets(say: Say) -> Files:
    """Return the style sheets that Panel's layouts fetch, by their paths in its folder."""
    prefix = "panel/dist/"
    found = _unzipped(packages.wheels(say), lambda n: n.removeprefix(prefix) in _STYLE_SHEETS)
    return {name.removeprefix(prefix): data for name, data in found.items()}


def licences(say: Say) -> Files:
    """Return each package's licence files and its own description, in a folder of its name."""
    found = _unzipped(packages.wheels(say), lambda name: bool(_LICENCE.search(name)))
    files = {name.replace(".dist-info", ""): data for name, data in found.items()}
    for name in ("package.json", "README.md"):  # Pyodide's package has no more than these
        files[f"pyodide-{packages.PYODIDE}/{name}"] = (packages.pyodide(say) / name).read_bytes()
    return files


def own_files() -> Files:
    """Read the files of this product's three packages."""
    folders = {
        "isingchain": Path(isingchain.__file__).parent,
        "isingchain_dashboard": Path(assets.__file__).parent,
        "isingchain_assets": assets.FOLDER,
    }
    return {
        f"{package}/{path.relative_to(folder).as_posix()}": path.read_bytes()
        for package, folder in folders.items()
        for path in sorted(folder.rglob("*"))
        if path.is_file() and path.suffix != ".pyc" and not path.name.startswith(".")
    }


def packed(files: Files) -> bytes:
    """Make an archive: a line of JSON that lists each file's path and size, then their contents."""
    index = json.dumps([[name, len(data)] for name, data in files.items()]).encode()
    return gzip.compress(b"".join([index, b"\n", *files.values()]), mtime=0)


def zipped(files: Files, compression: int) -> bytes:
    """Make a zip file that depends on nothing but these files."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16  # readable by all
            archive.writestr(entry, data, compression)
    return buffer.getvalue()


def fingerprint(parts: Iterable[bytes]) -> str:
    """Return a short name that changes whenever any of these parts does."""
    digest = hashlib.sha256()
    for part in parts:
        digest.update(hashlib.sha256(part).digest())
    return digest.hexdigest()[:12]


def _cached(name: str, sources: list[bytes], gather: Callable[[], Files]) -> bytes:
    """Pack what `gather` returns, unless that is cached for these sources, versions and rules."""
    rules = [Path(__file__), Path(packages.__file__), assets.FOLDER / "site" / "compile.mjs"]
    key = fingerprint([*sources, *(path.read_bytes() for path in rules)])
    path = packages.cache_folder() / f"{name}-{key}.bin"
    if path.is_file():
        return path.read_bytes()
    archive = packed(gather())
    with packages.scratch_folder() as scratch:
        Path(scratch, name).write_bytes(archive)
        for outdated in path.parent.glob(f"{name}-*.bin"):
            outdated.unlink(missing_ok=True)
        Path(scratch, name).replace(path)
    return archive


def _unzipped(archives: Iterable[Path], is_wanted: Callable[[str], bool]) -> Files:
    files: Files = {}
    for path in archives:
        try:
            with zipfile.ZipFile(path) as archive:
                names = [n for n in archive.namelist() if not n.endswith("/") and is_wanted(n)]
                files |= {name: archive.read(name) for name in names}
        except zipfile.BadZipFile:
            raise isingchain.IsingError(f"{path} is damaged. Delete it, and try again.") from None
    return files


def _compiled(files: Files, say: Say) -> Files:
    """Replace each .py file by its .pyc, for Pyodide's version of Python."""
    sources = {name: data for name, data in files.items() if name.endswith(".py")}
    script = assets.FOLDER / "site" / "compile.mjs"
    command = [packages.program("node"), str(script), str(packages.pyodide(say))]
    with packages.scratch_folder() as name:
        scratch = Path(name)
        (scratch / "sources.zip").write_bytes(zipped(sources, zipfile.ZIP_STORED))
        packages.run(command, "run Pyodide, which needs Node.js 20 or newer", scratch)
        compiled = _unzipped([scratch / "compiled.zip"], lambda name: True)
    return compiled | {name: data for name, data in files.items() if name not in sources}
