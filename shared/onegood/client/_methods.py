"""Lets `help` and `inspect` show a method as the steps that it runs."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])


def named_after(steps: Callable[..., Any], method: F) -> F:
    subject, *others = inspect.signature(steps).parameters.values()
    signature = inspect.Signature([inspect.Parameter("self", subject.kind), *others])
    method.__name__ = method.__qualname__ = steps.__name__
    method.__doc__ = steps.__doc__
    method.__dict__["__signature__"] = signature
    return method
