"""The options that several remote commands take."""

from typing import Annotated

import typer

Url = Annotated[
    str | None,
    typer.Option(
        "--url", metavar="URL", help="The service. Default ONEGOOD_URL, or http://127.0.0.1:8000."
    ),
]
Patience = Annotated[
    float | None,
    typer.Option(min=0, metavar="SECONDS", help="How long to keep trying a service that is down."),
]
OnlyAgent = Annotated[
    str | None, typer.Option("--agent", metavar="ID", help="Only entries that name this agent.")
]
After = Annotated[int, typer.Option(min=0, metavar="SEQ", help="Only entries after this one.")]
Limit = Annotated[int | None, typer.Option(min=0, metavar="N", help="Stop after so many.")]
Key = Annotated[
    str | None,
    typer.Option(
        "--idempotency-key", metavar="TEXT", help="With the same text, a second run adds nothing."
    ),
]
NoWait = Annotated[bool, typer.Option("--no-wait", help="End as soon as it is stored.")]
