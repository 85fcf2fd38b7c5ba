"""The solver, for the workers and the command line."""

from onegood._live.replay import replayed
from onegood._live.solver import LiveSolver
from onegood._solver.engine import Engine
from onegood._solver.state import Progress, ignore_progress

__all__ = ["Engine", "LiveSolver", "Progress", "ignore_progress", "replayed"]
