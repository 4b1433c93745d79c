"""What an operator can set, by flag or by `FOREBAY_*` variable."""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, SecretStr, field_validator, model_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict
from redis import ConnectionPool

from ..machine import usable_cores

BYTES_PER_MB = 2**20


class Settings(BaseSettings):
    """docs/operations.md describes each of these."""

    model_config = SettingsConfigDict(
        env_prefix="FOREBAY_", env_ignore_empty=True, allow_inf_nan=False, hide_input_in_errors=True
    )

    host: str = "127.0.0.1"
    port: int = Field(default=8000, ge=0, le=65535)
    workers: int = Field(default_factory=lambda: min(4, max(1, usable_cores() // 2)), ge=0, le=1024)
    data_dir: Path = Path(".forebay")
    redis_url: SecretStr | None = None
    store_memory_mb: int = Field(default=2048, ge=1)
    retention_days: float = Field(default=7, gt=0, le=36500)

    threads: int | None = Field(default=None, ge=1, le=1024)
    job_memory_mb: int | None = Field(default=None, ge=1)
    lease_s: float = Field(default=10, ge=1, le=3600)

    api_keys: Annotated[list[SecretStr], NoDecode] = []
    allow_unauthenticated: bool = False
    webhook_hosts: Annotated[list[str], NoDecode] = []
    webhook_secret: SecretStr | None = None

    max_body_mb: int = Field(default=64, ge=1)
    max_unpacked_mb: int = Field(default=128, ge=1)
    max_unit_periods: int = Field(default=1_000_000, ge=1)
    max_time_limit_s: float = Field(default=86_400, gt=0)
    max_queued_jobs: int = Field(default=1000, ge=1)

    @field_validator("api_keys", "webhook_hosts", mode="before")
    @classmethod
    def _split_at_commas(cls, value: Any) -> Any:
        if isinstance(value, str):
            return [item.strip() for item in value.split(",") if item.strip()]
        return value

    @field_validator("redis_url")
    @classmethod
    def _check_url(cls, url: SecretStr | None) -> SecretStr | None:
        try:
            if url is not None:
                ConnectionPool.from_url(url.get_secret_value()).make_connection()
        except Exception:
            # The library's own message may quote the password.
            raise ValueError("must be a valid redis://, rediss:// or unix:// URL") from None
        return url

    @model_validator(mode="after")
    def _check_webhooks_are_signed(self) -> Self:
        if self.webhook_hosts and not self.webhook_secret:
            raise ValueError("FOREBAY_WEBHOOK_HOSTS needs FOREBAY_WEBHOOK_SECRET, to sign the calls")
        return self

    @property
    def store_url(self) -> str:
        if self.redis_url is None:
            raise ValueError("no store is set: give --redis-url or FOREBAY_REDIS_URL")
        return self.redis_url.get_secret_value()
