"""The page at `/`: its own files, and the plotting script from the installed plotly package."""

import asyncio
import gzip
import hashlib
import re
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from fastapi import APIRouter, HTTPException, Request, Response

from .results import packed_reply

router = APIRouter(include_in_schema=False)

_FOLDER = Path(__file__).parents[1] / "page"
_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_HEADERS = {
    # Plotly paints a heat map into an image of its own making.
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    # Asked for again each time, so that an upgrade never mixes old files with new.
    "Cache-Control": "no-cache",
    "Vary": "Accept-Encoding",
}
# Plotly adds inline styles for maps, which the policy refuses, unless it finds elements with these ids.
_MAP_STYLE_IDS = re.compile(rb'getElementById\("([0-9a-f]{64})"\)')


@dataclass(frozen=True)
class _File:
    media_type: str
    packed: bytes
    tag: str


@router.api_route("/", methods=["GET", "HEAD"])
async def get_page(request: Request) -> Response:
    return await get_page_file("index.html", request)


@router.api_route("/page/{name:path}", methods=["GET", "HEAD"])
async def get_page_file(name: str, request: Request) -> Response:
    if name not in _paths():
        raise HTTPException(404, "The page has no such file.")
    file = await asyncio.to_thread(_load, name)
    headers = _HEADERS | {"ETag": f'W/"{file.tag}"'}
    if file.tag in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    return await packed_reply(file.packed, request, file.media_type, headers)


@cache
def _paths() -> dict[str, Path]:
    own = (path for path in _FOLDER.rglob("*") if path.suffix in _MEDIA_TYPES)
    paths = {path.relative_to(_FOLDER).as_posix(): path for path in own}
    # Found without importing the package. If it is missing, the page says so in place of each plot.
    if (plotly := find_spec("plotly")) and plotly.origin:
        paths["plotly.js"] = Path(plotly.origin).with_name("package_data") / "plotly.min.js"
    return paths


@cache
def _load(name: str) -> _File:
    path = _paths()[name]
    content = path.read_bytes()
    if name == "index.html" and (plotly := _paths().get("plotly.js")):
        marks = (b'<meta id="%b">' % id for id in _MAP_STYLE_IDS.findall(plotly.read_bytes()))
        content = content.replace(b"</head>", b"".join(marks) + b"</head>")
    tag = hashlib.sha256(content).hexdigest()[:32]
    return _File(_MEDIA_TYPES[path.suffix], gzip.compress(content, compresslevel=3), tag)
