"""Lets a decorator add the same options to many commands.

typer reads a command's options from its signature. So a decorator such as `takes_problem` shows
typer a signature with the shared options in it, and passes the command one value made from them.
"""

import inspect
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import wraps
from typing import Any

Command = Callable[..., None]


def replace_parameter(
    command: Command,
    name: str,
    options: dict[str, Any],
    provide: Callable[..., AbstractContextManager[object]],
) -> Command:
    """Returns the command with `options`, after its own, in place of its parameter `name`.

    `options` has each one's annotation by its name, and all default to None. `provide` is called
    with their values as keywords. The command runs inside the context that it returns, and gets
    the value of that context as `name`.
    """

    @wraps(command)
    def run(**values: Any) -> None:
        with provide(**{option: values.pop(option) for option in options}) as provided:
            command(**values, **{name: provided})

    keyword = inspect.Parameter.KEYWORD_ONLY
    own = inspect.signature(command, eval_str=True).parameters.values()
    parameters = [parameter.replace(kind=keyword) for parameter in own if parameter.name != name]
    parameters += [
        inspect.Parameter(option, keyword, default=None, annotation=annotation)
        for option, annotation in options.items()
    ]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
