"""RTS-GMLC's fortnight as NREL's PLEXOS run has it: `python scripts/like_plexos.py FOLDER COMMITMENT.csv`.

It prints a case without the CSP plant and the battery, in which every start and stop costs a cold start, and
whose units begin as in the first row of that run's commitment.
"""

import argparse
import csv
from pathlib import Path

from forebay import load_case


def rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("commitment", type=Path)
    arguments = parser.parse_args()
    case = load_case(arguments.folder, day="2020-07-05", days=14)
    generators = {row["GEN UID"]: row for row in rows(arguments.folder / "SourceData" / "gen.csv")}
    first_hour = rows(arguments.commitment)[0]

    stores = {store.id for store in (*case.psh_plants, *case.batteries)}
    case.psh_plants, case.batteries, case.import_warnings = [], [], []
    for product in case.reserves:
        product.eligible = [id for id in product.eligible if id not in stores]
    for unit in case.thermal_units:
        row = generators[unit.id]
        cold_start_cost = float(row["Start Heat Cold MBTU"]) * float(row["Fuel Price $/MMBTU"])
        unit.startup_cost = unit.shutdown_cost = cold_start_cost
        unit.initial = type(unit.initial)(on=float(first_hour[unit.id]) > 0)
    print(case.model_dump_json())
