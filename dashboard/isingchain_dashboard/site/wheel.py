"""This product as a wheel, so that a site's visitors can install what a browser cannot run."""

import base64
import hashlib
import zipfile
from importlib import metadata

import isingchain

from .archives import own_files, zipped

_WHEEL = "Wheel-Version: 1.0\nGenerator: isingchain\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
NAME = f"isingchain-{isingchain.__version__}-py3-none-any.whl"


def wheel() -> bytes:
    """Pack the installed files and their description as pip expects them."""
    installed = metadata.distribution("isingchain")
    folder = f"isingchain-{isingchain.__version__}.dist-info"
    files = own_files() | {f"{folder}/WHEEL": _WHEEL.encode()}
    for name in ("METADATA", "entry_points.txt"):
        files[f"{folder}/{name}"] = (installed.read_text(name) or "").encode()
    record = [f"{name},sha256={_digest(data)},{len(data)}" for name, data in files.items()]
    files[f"{folder}/RECORD"] = "\n".join([*record, f"{folder}/RECORD,,\n"]).encode()
    return zipped(files, zipfile.ZIP_DEFLATED)


def _digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")
