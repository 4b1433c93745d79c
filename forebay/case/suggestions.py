"""Which known name an unknown one stands for. A name that only looks alike is worse than no advice."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

_LONGEST_NAME = 100
_POWER_OR_ENERGY = re.compile(r"([kmg]wh?)$")
_UNITS = {"mw", "mwh", "kw", "kwh", "gw", "gwh", "hours", "minutes", "s", "pu"}
_SPELLINGS = {
    **dict.fromkeys(("h", "hr", "hrs", "hour"), "hours"),
    **dict.fromkeys(("sec", "seconds"), "s"),
    **dict.fromkeys(("mins", "minute"), "minutes"),
    "minimum": "min",
    "maximum": "max",
    "init": "initial",
    "eff": "efficiency",
}
# What other tools and papers call the same thing, all without units or spaces.
_OTHER_NAMES = {
    "id": ("name", "uid", "unit", "unitid", "unitname", "generator", "genuid"),
    "max": ("pmax", "pnom", "capacity", "maxpower", "maxoutput", "maxcapacity"),
    "min": ("pmin", "minpower", "minoutput", "minload"),
    "demand": ("load", "loads", "netload", "systemload"),
    "costlinear": ("marginalcost", "variablecost"),
    "linear": ("marginalcost", "variablecost", "marginal", "costlinear", "linearcost"),
    "noload": ("noloadcost", "costnoload"),
    "startupcost": ("startcost",),
    "minup": ("minuptime", "mut"),
    "mindown": ("mindowntime", "mdt"),
    "rampup": ("rampuprate", "rampuplimit", "ramplimitup"),
    "rampdown": ("rampdownrate", "rampdownlimit", "ramplimitdown"),
    "provider": ("id", "unit", "supplier", "resource"),
    "time": ("timestamp", "datetime", "snapshot"),
    "timeseries": ("load", "loads", "demand"),
    "thermalunits": ("generators", "gen", "thermal", "thermalgenerators"),
    "renewableunits": ("renewables", "renewablegenerators"),
}


class _Name(NamedTuple):
    words: tuple[str, ...]
    units: frozenset[str]


def nearest_name(name: str, known: Iterable[str]) -> str | None:
    """The one known name that is this one mistyped, reordered, without its unit, or in other words."""
    given = _split(name[:_LONGEST_NAME])
    # A different unit is a different meaning: max_kw is not max_mw.
    candidates = {other: _split(other).words for other in known if given.units <= _split(other).units}
    for matches in (_same_words, _other_name, _mistyped):
        if found := [other for other, words in candidates.items() if matches(given.words, words)]:
            return found[0] if len(found) == 1 else None
    return None


def advice_for(name: str, known: Sequence[str]) -> str:
    nearest = nearest_name(name, known)
    return f"did you mean {nearest}?" if nearest else f"known here are {', '.join(known)}"


@lru_cache(maxsize=1024)
def _split(name: str) -> _Name:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", name)).casefold()
    parts = (part for word in re.findall(r"[^\W_]+", spaced) for part in _POWER_OR_ENERGY.split(word))
    words = [_usual_spelling(part) for part in parts if part not in ("", "per")]
    meaning = tuple(word for word in words if word not in _UNITS)
    return _Name(meaning, frozenset(words) & _UNITS) if meaning else _Name(tuple(words), frozenset())


def _usual_spelling(word: str) -> str:
    mistyped_units = (unit for unit in ("hours", "minutes") if _one_slip(word, unit))
    return _SPELLINGS.get(word) or next(mistyped_units, word)


def _same_words(given: tuple[str, ...], known: tuple[str, ...]) -> bool:
    return "".join(given) == "".join(known) or sorted(given) == sorted(known)


def _other_name(given: tuple[str, ...], known: tuple[str, ...]) -> bool:
    return "".join(given) in _OTHER_NAMES.get("".join(known), ())


def _mistyped(given: tuple[str, ...], known: tuple[str, ...]) -> bool:
    if given and _one_slip("".join(given), "".join(known)):
        return True
    return len(given) == len(known) and all(map(_one_slip, given, known))


def _one_slip(given: str, known: str) -> bool:
    """At most one letter added, lost, changed or swapped with the next."""
    shared = len(list(takewhile(lambda pair: pair[0] == pair[1], zip(given, known, strict=False))))
    rest, wanted = given[shared:], known[shared:]
    if rest == wanted or (rest[:2] == wanted[1::-1] and rest[2:] == wanted[2:]):
        return True
    # One letter makes another word of a short one, as in gap and cap.
    if len(known) <= 4:
        return len(known) == 4 and given == f"{known}s"
    return wanted in (rest[1:], wanted[:1] + rest, wanted[:1] + rest[1:])
