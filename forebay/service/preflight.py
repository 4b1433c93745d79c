"""Refusing to start with a store user that could not do the work."""

from redis import RedisError

from .child import StartError
from .jobs.commit import ForbiddenError
from .jobs.outages import log_store_error
from .jobs.permissions import Role, check_permissions
from .jobs.store import JobStore


def require_permissions(store_url: str, *roles: Role) -> None:
    """A store that is away is no reason not to start: each process checks again when it is back."""
    try:
        with JobStore(store_url).redis as redis:
            check_permissions(redis, *roles)
    except ForbiddenError as error:
        raise StartError(f"Cannot start: {error}. docs/operations.md lists the permissions.") from None
    except RedisError as error:
        log_store_error("checking permissions", error)
