"""The service's log: one JSON object a line on standard error, free of tracebacks and file paths."""

import json
import logging
import re
import sys
import threading
import traceback
import warnings
from datetime import UTC, datetime
from typing import Any

_FILE_PATH = re.compile(r"(?<![\w/.)\]])~?/[\w.~+@-]+(?:/[\w.~+@-]+)+/?")
_STANDARD_FIELDS = {*vars(logging.makeLogRecord({})), "message", "color_message"}


def without_paths(text: str) -> str:
    """Libraries name files in their messages, such as Gurobi its licence."""
    return _FILE_PATH.sub("<path>", text)


class JsonFormatter(logging.Formatter):
    def __init__(self, role: str) -> None:
        super().__init__()
        self._role = role

    def format(self, record: logging.LogRecord) -> str:
        line: dict[str, Any] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "role": self._role,
            "pid": record.process,
            "message": without_paths(record.getMessage().partition("Traceback (most")[0].strip()),
        }
        line |= {name: value for name, value in vars(record).items() if name not in _STANDARD_FIELDS}
        if record.exc_info and (error := record.exc_info[1]):
            # An exception's text may hold a URL with its password, or a user's data.
            line |= {"exception": type(error).__name__, "raised_in": _origin(error)}
        return json.dumps(line, default=str)


def _origin(error: BaseException) -> str:
    """The innermost line of our own code that the exception passed through."""
    frames = traceback.walk_tb(error.__traceback__)
    places = [f"{frame.f_globals.get('__name__')}:{line}" for frame, line in frames]
    return next((place for place in reversed(places) if place.startswith("forebay")), "")


def configure_logging(role: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter(role))
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("forebay").setLevel(logging.INFO)
    warnings.showwarning = _log_warning
    sys.excepthook = lambda _kind, error, _trace: _log_crash("process", error)
    threading.excepthook = lambda crash: _log_crash("thread", crash.exc_value)
    sys.unraisablehook = lambda crash: _log_crash("finaliser", crash.exc_value)


def _log_warning(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
    logging.getLogger(__name__).warning("%s: %s", category.__name__, message)


def _log_crash(what: str, error: BaseException | None) -> None:
    logging.getLogger(__name__).critical("%s crashed", what, exc_info=error)
