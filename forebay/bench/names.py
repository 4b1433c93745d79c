"""The suites and contenders. The command line imports these, so this module imports nothing heavy."""

from enum import StrEnum

# These fields hold no part of a power system.
ABOUT_THE_CASE = ("schema_version", "name", "start", "times", "period_minutes", "options", "import_warnings")


class Suite(StrEnum):
    CASES = "cases"
    PAPER = "paper"
    PAPER_FULL = "paper-full"
    SCALING = "scaling"
    BUILD = "build"
    NETWORK = "network"
    FIRST_SCHEDULE = "first-schedule"
    QUARTER_HOURS = "quarter-hours"
    WEEKS = "weeks"
    SMALL_FLEETS = "small-fleets"
    IDENTICAL = "identical"
    HOURLY = "hourly"
    SCALING_PERIODS = "scaling-periods"
    SCALING_UNITS = "scaling-units"
    THREADS = "threads"


class Split(StrEnum):
    MEASURED = "measured"
    TUNE = "tune"


class Contender(StrEnum):
    FOREBAY = "forebay"
    STANDARD = "standard"
    STANDARD_NO_SYMMETRY = "standard-no-symmetry"
    AGGREGATED = "aggregated"
    PRESOLVED = "presolved"
    TEXTBOOK = "textbook"
    EGRET = "egret"
    BUILD = "build"
    USUAL = "usual"
    PYPSA = "pypsa"
    FOREBAY_FROM_FILE = "forebay-from-file"
    RELEASE = "release"
    ONE_THREAD = "one-thread"


class UnsupportedError(Exception):
    """The contender cannot take this case. The message says why."""
