"""Cases to try, generated so that an installed package has them too."""

import json
from typing import Literal

from forebay.case import Case, case_document, parse_case
from forebay.case.examples.owner import owner_case
from forebay.case.examples.system import example_case

ExampleName = Literal["day-ahead", "network", "owner"]

_START = "2026-06-15T00:00:00+02:00"
_WIND_MW = (
    *(310, 330, 340, 320, 290, 250, 210, 170, 140, 120, 110, 100),
    *(100, 110, 120, 110, 100, 90, 90, 110, 150, 200, 240, 270),
)
_SOLAR_MW = (0, 0, 0, 0, 0, 10, 40, 110, 200, 290, 350, 390, 400, 380, 330, 250, 160, 70, 20, 0, 0, 0, 0, 0)


def example(name: ExampleName, as_xlsx: bool) -> bytes:
    if as_xlsx:
        from forebay.formats.tables.write import as_workbook

        return as_workbook(_case(name))
    return json.dumps(case_document(_case(name))).encode()


def _case(name: ExampleName) -> Case:
    if name == "owner":
        return owner_case()
    if name == "network":
        title = {"name": "A congested network of nine buses", "start": _START}
        return parse_case(case_document(example_case(buses=9)) | title)
    additions = {
        "name": "A summer day with wind, sun and pumped storage",
        "start": _START,
        "renewable_units": [{"id": "wind", "max_mw": [*_WIND_MW]}, {"id": "solar", "max_mw": [*_SOLAR_MW]}],
        "reserves": [{"id": "spinning", "requirement_mw": 120}],
    }
    return parse_case(case_document(example_case()) | additions)
