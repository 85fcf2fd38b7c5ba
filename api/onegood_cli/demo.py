"""`onegood demo`: the real service, driven over HTTP on a small example."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import httpx
import typer

from onegood import Entry, Problem, Result
from onegood_cli.output import Format, render
from onegood_cli.services import configure, whole_service
from onegood_cli.supervisor import stopped_by_signal


def _student(name: str, year: int, limit: int, *wants: str) -> dict[str, Any]:
    one_a_slot = [{"each": "slot", "limit": 1}]
    valuation = {"wants": wants, "limit": limit, "per_good": 1, "quotas": one_a_slot}
    return {"id": name, "weight": year, "valuation": valuation}


def _course(name: str, slot: str, seats: int) -> dict[str, Any]:
    return {"id": name, "copies": seats, "tags": {"slot": slot}}


_PROBLEM = {
    "rule": "nash",
    "goods": [
        _course("logic", "Mon 9", 1),
        _course("algebra", "Tue 11", 1),
        _course("poetry", "Wed 14", 3),
        _course("robotics", "Mon 9", 0),
    ],
    "agents": [
        _student("ana", 3, 2, "logic", "robotics", "poetry"),
        _student("ben", 2, 1, "logic", "algebra"),
        _student("chloe", 2, 2, "algebra", "poetry"),
        _student("dev", 1, 3, "algebra", "poetry", "logic"),
    ],
}
_ARRIVALS: list[dict[str, Any]] = [
    {"type": "add_copies", "good": "robotics", "copies": 1},
    {"type": "add_good", "good": _course("drama", "Thu 10", 1), "wanted_by": ["chloe"]},
    {"type": "add_copies", "good": "robotics", "copies": 1},
    {"type": "add_copies", "good": "logic", "copies": 1},
]
_INSTANCE = "/v1/instances/demo"


def run_demo(keep: bool) -> None:
    with stopped_by_signal(), tempfile.TemporaryDirectory(prefix="onegood-demo-") as folder:
        # Whatever the environment says, the demo touches no store but its own.
        settings = configure(
            data_dir=Path(folder),
            redis_url="",
            host="127.0.0.1",
            port=0,
            workers=1,
            api_keys="",
            read_keys="",
            log_level="warning",
        )
        typer.echo("Starting Valkey, two Celery workers and the API ...", err=True)
        with whole_service(settings) as service:
            with httpx.Client(
                base_url=service.address,
                timeout=70,
                trust_env=False,
                event_hooks={"response": [httpx.Response.raise_for_status]},
            ) as http:
                _show_job(http)
                _show_instance(http)
            if keep:
                typer.echo(
                    f"\nStill running at {service.address}, until Ctrl-C. Try:\n"
                    f"  curl {service.address}{_INSTANCE}/allocation",
                    err=True,
                )
                service.watch()


def _show_job(http: httpx.Client) -> None:
    _heading("1. A job: four students share too few seats. A weight is a year of study.")
    job = http.post("/v1/jobs", params={"wait": 60}, json=_PROBLEM)
    _show_result(_PROBLEM, http.get(f"{job.headers['Location']}/result").json())


def _show_instance(http: httpx.Client) -> None:
    _heading("2. A live instance: seats arrive one at a time, and the stream says who gains.")
    http.put(_INSTANCE, params={"wait": 60}, json=_PROBLEM)
    with http.stream("GET", f"{_INSTANCE}/stream", params={"after": 1}) as stream:
        entries = _entries(stream)
        for update in _ARRIVALS:
            http.post(f"{_INSTANCE}/updates", json=update)
            typer.echo(_sentence(next(entries)))
    _heading(
        "3. The allocation now. It is optimal again, nobody lost, and nothing was solved twice."
    )
    _show_result(
        http.get(f"{_INSTANCE}/problem").json(), http.get(f"{_INSTANCE}/allocation").json()
    )


def _entries(stream: httpx.Response) -> Iterator[Entry]:
    for line in stream.iter_lines():
        if line.startswith("data:"):
            yield Entry.model_validate_json(line.removeprefix("data:"))


def _sentence(entry: Entry) -> str:
    good = entry.update["good"]
    arrival = f"new course {good['id']}" if isinstance(good, dict) else f"new seat in {good}"
    if not entry.moves:
        return f"#{entry.seq}  {arrival}: nobody can use it, so it stays free"
    first, *swaps = entry.moves
    chain = "".join(f", who passes {move.good} -> {move.to}" for move in swaps)
    (gain,) = entry.changes
    return (
        f"#{entry.seq}  {arrival} -> {first.to}{chain}: "
        f"{gain.agent} goes from {gain.before} to {gain.after}"
    )


def _heading(text: str) -> None:
    typer.secho(f"\n{text}\n", bold=True)


def _show_result(problem: object, result: object) -> None:
    table = render(Problem.model_validate(problem), Result.model_validate(result), Format.TABLE)
    typer.echo(table, nl=False)
