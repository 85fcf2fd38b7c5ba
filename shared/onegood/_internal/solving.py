"""The solver, for the workers and the command line."""

from onegood._live.allocators import allocator_for
from onegood._live.replay import replayed
from onegood._live.solver import LiveSolver
from onegood._log.first_text import first_entry_as_text
from onegood._solver.state import Progress, ignore_progress

__all__ = [
    "LiveSolver",
    "Progress",
    "allocator_for",
    "first_entry_as_text",
    "ignore_progress",
    "replayed",
]
