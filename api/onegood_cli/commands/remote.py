"""Groups of commands that call a running service.

Each is loaded only when it is used, since typer would otherwise build them all at every start.
"""

from functools import cached_property
from importlib import import_module
from typing import Any

import typer
from typer.core import TyperGroup

_GROUPS = {
    "job": "Have a running service solve problems.",
    "instance": "Keep allocations live at a running service.",
    "webhook": "Have a running service post entries to your own.",
}


class _LoadedOnUse(TyperGroup):
    """A group that imports its commands from `onegood_cli.remote` when they are first needed."""

    @cached_property
    def _loaded(self) -> TyperGroup:
        module = import_module(f"onegood_cli.remote.{self.name}s")
        return typer.main.get_group(module.commands)

    def list_commands(self, ctx: Any) -> list[str]:
        return self._loaded.list_commands(ctx)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        self.commands = self._loaded.commands  # from which a misspelt name gets a suggestion
        return super().get_command(ctx, cmd_name)


commands = typer.Typer()
for name, purpose in _GROUPS.items():
    commands.add_typer(
        typer.Typer(), name=name, help=purpose, cls=_LoadedOnUse, no_args_is_help=True
    )
