from forebay.serve.lifeline import end_with_supervisor
from forebay.settings import Settings

from .main import run

end_with_supervisor()
run(Settings())
