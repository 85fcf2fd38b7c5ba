"""Commands that move an instance between services."""

import typer

commands = typer.Typer()
