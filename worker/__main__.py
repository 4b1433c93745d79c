import logging
import sys

from forebay.service.child import StartError
from forebay.service.lifeline import end_with_supervisor
from forebay.service.settings import Settings

from .main import run

end_with_supervisor()
try:
    run(Settings())
except StartError as error:
    logging.getLogger("forebay.worker").critical("%s", error)
    sys.exit(2)
