from forebay.service.lifeline import end_with_supervisor
from forebay.service.settings import Settings

from .main import run

end_with_supervisor()
run(Settings())
