"""The large scripts of Bokeh and Panel, compressed once.

Tornado would compress them again for each visitor, which takes longer than handing out a page.
"""

import gzip
from functools import cache
from pathlib import Path
from typing import Any

from bokeh.settings import settings
from panel.io.resources import DIST_DIR, LOCAL_DIST
from tornado.httputil import HTTPServerRequest
from tornado.routing import Matcher
from tornado.web import RequestHandler, StaticFileHandler

_PANEL = DIST_DIR / "panel.min.js"
# By the path at which each is served.
_FILES: dict[str, Path] = {
    f"/{LOCAL_DIST}panel.min.js": _PANEL,
    **{f"/static/js/{p.name}": p for p in (settings.bokehjs_path() / "js").glob("*.min.js")},
}


def unused_bundles() -> list[str]:
    """List the bundles to leave out of the page, each by a part of its address.

    No page has WebGL or Bokeh's tables, but Panel 1.9 does not load without the tables.
    """
    needs_tables = b"@bokehjs/models/widgets/tables" in _PANEL.read_bytes()
    return ["/bokeh-gl."] if needs_tables else ["/bokeh-gl.", "/bokeh-tables."]


class Compressible(Matcher):
    """Matches a request for a bundle by its version, from a browser that can unpack it."""

    def match(self, request: HTTPServerRequest) -> dict[str, Any] | None:
        is_bundle = request.method == "GET" and request.path in _FILES
        has_version = "v" in request.arguments
        takes_gzip = "gzip" in request.headers.get("Accept-Encoding", "")
        return {} if is_bundle and has_version and takes_gzip else None


class Bundle(RequestHandler):
    """Sends a compressed bundle, for the browser to keep."""

    def get(self) -> None:
        self.set_header("Content-Type", "text/javascript; charset=utf-8")
        self.set_header("Content-Encoding", "gzip")
        self.set_header("Cache-Control", f"max-age={StaticFileHandler.CACHE_MAX_AGE}, immutable")
        self.write(_compressed(self.request.path))

    def compute_etag(self) -> None:
        """Send no ETag: the address already names the version."""


@cache
def _compressed(path: str) -> bytes:
    return gzip.compress(_FILES[path].read_bytes(), compresslevel=6)
