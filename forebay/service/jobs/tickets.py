"""A queued job's entry in RQ. It holds only the job's id, and can always be made again from the record."""

from redis import Redis
from rq import Queue
from rq.job import Job as Ticket
from rq.serializers import JSONSerializer

from . import keys
from .commit import Command
from .job import Priority
from .record import JobRecord


def open_queue(redis: Redis, priority: Priority) -> Queue:
    return Queue(keys.queue_name(priority), connection=redis, serializer=JSONSerializer)


def issue(redis: Redis, job: JobRecord, *, at_front: bool) -> list[Command]:
    """RQ's own commands for enqueueing, unsent, so that they commit together with the record."""
    queue = open_queue(redis, job.priority)
    # Our worker goes by the ticket's id, and never calls a function that is named in the store.
    ticket = queue.create_job("forebay.solve", job_id=job.id, timeout=-1)
    with redis.pipeline(transaction=False) as unsent:
        unsent.sadd(queue.redis_queues_keys, queue.key)
        ticket.save(pipeline=unsent)
        queue.push_job_id(ticket.id, pipeline=unsent, at_front=at_front)
        return [command for command, _options in unsent.command_stack]


def withdraw(job: JobRecord) -> list[Command]:
    return [("LREM", keys.queue(job.priority), 0, job.id), ("DEL", Ticket.key_for(job.id))]
