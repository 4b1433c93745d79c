"""Nothing that runs in the background fails unseen."""

import json
import subprocess
import sys

from redis import Redis

from forebay.service.jobs import keys
from scripts.rig import Serve, until


def test_a_chore_that_raises_is_logged_and_started_again(tmp_path):
    def logged(**fields):
        lines = [json.loads(line) for line in serve.log.read_text().splitlines() if line.startswith("{")]
        return any(fields.items() <= line.items() for line in lines)

    with (
        Serve(tmp_path, workers=0, webhook_hosts="127.0.0.1", webhook_secret="s") as serve,
        Redis.from_url(serve.store_url) as redis,
    ):
        until(lambda: redis.publish(keys.CHANGES_CHANNEL, b"\xff"), "a subscriber")
        until(lambda: logged(message="watching jobs failed", exception="UnicodeDecodeError"), "the log", 20)
        until(lambda: redis.publish(keys.CHANGES_CHANNEL, "j"), "the next subscriber")

        redis.set(keys.record("j"), "not a record")
        redis.zadd(keys.WEBHOOKS, {"j": 0})
        until(lambda: logged(message="webhook failed", job_id="j"), "the log", 20)


def log_of(program):
    start = "from forebay.service.logs import configure_logging; configure_logging('worker')\n"
    run = subprocess.run([sys.executable, "-c", start + program], capture_output=True, text=True, timeout=60)
    return [json.loads(line) for line in run.stderr.splitlines()]


def test_a_thread_that_dies_is_logged_without_its_text():
    [line] = log_of("import threading; threading.Thread(target=int, args=['hunter2']).start()")
    assert (line["message"], line["exception"]) == ("thread crashed", "ValueError")
    assert "hunter2" not in str(line)


def test_a_horse_that_dies_outside_the_solve_is_logged():
    program = """
from forebay.worker import horse
horse._solve = lambda *_: None
running = horse.Horse(horse.Task("j", b"", None, 1))
while not running.has_exited:
    running.reports(1)
"""
    [line] = log_of(program)
    assert (line["message"], line["job_id"]) == ("work horse crashed", "j")
