"""The service's settings. Each is an `ONEGOOD_*` variable, and some are options too."""

import os
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from onegood._internal import InvalidInput, Limits
from onegood_store import addresses
from onegood_store.allowlist import Allowlist

_PREFIX = "ONEGOOD_"
_LIMITS = [field.name for field in fields(Limits)]
_SERVICE_LINK = (
    "is a Service's address, which Kubernetes sets for a Service of this name. "
    "Set enableServiceLinks: false in the pod, or set the variable yourself."
)

_LowerCase = BeforeValidator(str.lower)


def _default_data_dir() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "onegood"


class LimitSettings(BaseSettings):
    """The settings that bound sizes and times.

    Attributes:
        max_body_bytes: The bytes in a body (256 MiB), both as sent and unpacked. An API process
            holds at most four times as much in bodies of over 1 MiB, and past that answers 429.
        max_values: The JSON values in a body, lists and objects included. They are counted as it
            arrives, so the rest is never parsed. In an upload, cells and unpacked bytes count too.
        max_agents: The agents in a problem.
        max_members: The members of all agents together.
        max_goods: The goods in a problem.
        max_copies: The copies of all goods together. They are only counts, so they cost little.
        max_holdings: The pairs of an agent and a good that a result could list. They are counted at
            the worst case: the copies or the wants, whichever are fewer, with `"all"` and tags
            spelled out for each agent or member.
        max_expansion: The links that the solver may have to keep, at 100 bytes or more each. A
            wanted id or a score is one. So is each good that `"all"` or a selector's first tag
            matches, once for all the agents with equal selectors and quotas. Quotas by tags
            multiply those, and add one for each agent and combination of groups. `fair_per` adds 20
            for each want. `graphic` counts edges times vertices, `bases` two for each good listed,
            and `linear` its numbers, with half of length times rank squared if they are dense. An
            id of over 200 characters counts one for each 100, as often as a result could repeat it.
        max_quotas: The quotas in one valuation.
        max_bases_size: The goods listed in a valuation's `bases`, over all its bases.
        max_vectors_size: The numbers in a valuation's `vectors`.
        max_gains: The `gains` in a rule.
        max_listeners: The open streams of one API process. One more gets 429.
        max_pending: The updates that wait at one instance. More get 429, and one list that is
            longer gets 413, since it could never be accepted.
        max_webhooks: The webhooks of a job or an instance. One more gets 409.
        webhook_limit_seconds: The time for one attempt at a webhook, after which it is tried again.
        job_limit_seconds: The time for a job or for an instance's first solve, after which it
            fails.
        job_ttl_seconds: How long a finished job is kept, which by default is a week.
        update_limit_seconds: The time for one update, after which it is rejected.
        answer_limit_seconds: The time for a preview, an explanation, a report or a verdict, after
            which the request gets 503. A worker that was still loading a large instance keeps it,
            so asking again helps.
    """

    model_config = SettingsConfigDict(env_prefix=_PREFIX, env_ignore_empty=True, frozen=True)

    max_body_bytes: int = Field(default=256 * 2**20, ge=1)
    max_values: int = Field(default=25_000_000, ge=1)
    max_agents: int = Field(default=1_000_000, ge=1)
    max_members: int = Field(default=1_000_000, ge=1)
    max_goods: int = Field(default=1_000_000, ge=1)
    max_copies: int = Field(default=10_000_000_000, ge=1)
    max_holdings: int = Field(default=10_000_000, ge=1)
    max_expansion: int = Field(default=50_000_000, ge=1)
    max_quotas: int = Field(default=1000, ge=1)
    max_bases_size: int = Field(default=100_000, ge=1)
    max_vectors_size: int = Field(default=1_000_000, ge=1)
    max_gains: int = Field(default=100_000, ge=1)
    max_listeners: int = Field(default=10_000, ge=1)
    max_pending: int = Field(default=100_000, ge=1)
    max_webhooks: int = Field(default=100, ge=1)
    webhook_limit_seconds: float = Field(default=10, gt=0, le=300)
    job_limit_seconds: float = Field(default=3600, gt=0)
    job_ttl_seconds: int = Field(default=7 * 24 * 3600, ge=1)
    update_limit_seconds: float = Field(default=300, gt=0)
    answer_limit_seconds: float = Field(default=60, ge=0.001, le=86400)


class Settings(LimitSettings):
    """All the settings. The manual's tables are made from these two docstrings.

    Attributes:
        redis_url: The address of your own Redis. Other users can see a flag, so a password belongs
            in this variable. Without it, `serve` runs an embedded Valkey.
        redis_replicas: How many replicas must have a write before it is answered. That covers
            updates, new jobs and instances, deletions, webhooks, links and imports.
        data_dir: The embedded store's folder. By default it is `$XDG_DATA_HOME/onegood`, or else
            `~/.local/share/onegood`. The store has no port, and only the folder's owner can open
            its socket and its files.
        host: The address on which the API listens. Any but loopback needs keys.
        port: The API's port. 0 picks a free one.
        workers: How many processes `serve` runs for each queue.
        concurrency: How many processes `worker` runs for each queue.
        queue: Which queue `worker` serves: `live`, `solve` or `both`. `live` has updates, questions
            and the first solve of small instances. `solve` has jobs, the first solve of large
            instances, and any report, verdict or job's explanation that goes through over 1 MB of
            JSON.
        api_keys: The keys that may read and write, with commas between.
        read_keys: The keys that may only `GET`, preview, diff, verify and convert, likewise.
        proxy_checks_access: With no keys, whether all that a proxy passes on may read and write.
            Set it only if the proxy asks for a login. Private links need `/me`, `/v1/me`,
            `/v1/me/calendar` and `/static/` exempt from that login.
        cors_origins: The origins whose pages may call the API from a browser, such as
            `https://registrar.example.org,http://localhost:3000`. They can read `Location`, `ETag`,
            `Retry-After`, `Content-Disposition` and `X-Request-ID`. With no keys they may also
            write, so `*`, for every origin, needs keys.
        root_path: The prefix under which a proxy serves the API, such as `/seats`. It goes into
            `Location` and the OpenAPI document, and the proxy may take it off the path or leave it.
            Without it, a proxy that takes the prefix off may send `X-Forwarded-Prefix`.
        public_url: Where others reach the service, such as `https://example.org/seats`. Private
            links begin with it. With ONEGOOD_PROXY_CHECKS_ACCESS it is the only `Host` allowed
            beside loopback, which keeps a web page from calling the API around the proxy.
        webhook_allow: The places that are not public, and to which webhooks may go all the same,
            such as `billing.internal,10.2.0.0/16,::1`. A name matches exactly, whatever its
            addresses are. An address or a network matches every host that resolves to it, on any
            port.
        cache_megabytes: About how much memory each process spends on keeping instances loaded,
            beside its largest one.
        lease_seconds: How long a silent worker keeps its work, or a silent API a webhook. A
            worker's lease lasts at least a second for each 3 MB of the problem. A shorter lease
            speeds up recovery from a dead machine, but a busy one may then lose work that it is
            still doing. Each such loss doubles the next lease, until something is committed.
        log_level: `debug`, `info`, `warning` or `error`.
        log_format: `json` or `console`. `auto` is `console` on a terminal, and otherwise `json`.
    """

    redis_url: str = Field(default="", repr=False)
    redis_replicas: int = Field(default=0, ge=0, le=100)
    data_dir: Path = Field(default_factory=_default_data_dir)
    host: str = "127.0.0.1"
    port: int = Field(default=8000, ge=0, le=65535)
    workers: int = Field(default=2, ge=1)
    concurrency: int = Field(default=2, ge=1)
    queue: Literal["live", "solve", "both"] = "both"
    api_keys: str = Field(default="", repr=False)
    read_keys: str = Field(default="", repr=False)
    proxy_checks_access: bool = False
    cors_origins: Annotated[str, AfterValidator(addresses.origins)] = ""
    root_path: Annotated[str, AfterValidator(addresses.path_prefix)] = ""
    public_url: Annotated[str, AfterValidator(addresses.base_url)] = ""
    webhook_allow: str = ""
    cache_megabytes: int = Field(default=1024, ge=0)
    lease_seconds: float = Field(default=8, ge=1, le=3600)
    log_level: Annotated[Literal["debug", "info", "warning", "error"], _LowerCase] = "info"
    log_format: Annotated[Literal["auto", "json", "console"], _LowerCase] = "auto"

    @field_validator("webhook_allow")
    @classmethod
    def _is_readable(cls, text: str) -> str:
        Allowlist.parse(text)
        return text

    @classmethod
    def load(cls, **options: Any) -> "Settings":
        """Returns the environment's settings, overridden by the options that are not `None`.

        A bad value raises `InvalidInput`, which names the option or the variable that it came from.
        """
        given = {name: value for name, value in options.items() if value is not None}
        try:
            return cls(**given)
        except ValidationError as error:
            fault = error.errors()[0]
            name = str(fault["loc"][0])
            source = f"--{name.replace('_', '-')}" if name in given else _PREFIX + name.upper()
            if name == "port" and str(fault["input"]).startswith("tcp://"):
                raise InvalidInput(f"{source}: {_SERVICE_LINK}") from None
            cause = fault["msg"].removeprefix("Input ").removeprefix("Value error, ")
            raise InvalidInput(f"{source}: {cause}") from None

    def limits(self) -> Limits:
        return Limits(**{name: getattr(self, f"max_{name}") for name in _LIMITS})

    def environment(self) -> dict[str, str]:
        """Returns the settings as variables for a child process, since others can see its flags."""
        return {_PREFIX + name.upper(): str(value) for name, value in self}
