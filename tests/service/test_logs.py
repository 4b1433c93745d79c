import json
import logging

from forebay import load_case
from forebay.service.logs import JsonFormatter


def formatted(message, error=None):
    record = logging.makeLogRecord({"msg": message, "levelname": "ERROR", "job_id": "j"})
    record.exc_info = error and (type(error), error, error.__traceback__)
    return JsonFormatter("api").format(record)


def test_an_exception_is_logged_by_kind_and_place_without_its_text():
    try:
        load_case({"hunter2": 1})
    except ValueError as error:
        line = formatted("failed", error)
    assert "hunter2" not in line
    assert json.loads(line)["exception"] == "CaseError"
    assert json.loads(line)["raised_in"].startswith("forebay.")


def test_a_message_stays_on_one_line_and_loses_its_paths():
    line = formatted("no licence in '/opt/gurobi/gurobi.lic'\nfor 3 MW/h/unit")
    assert "\n" not in line
    assert json.loads(line)["message"] == "no licence in '<path>'\nfor 3 MW/h/unit"
