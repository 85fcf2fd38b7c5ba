"""How much the service takes. The library and the local commands take anything."""

from onegood._limits.bounds import OverLimit
from onegood._limits.checks import UNLIMITED, Limits
from onegood._limits.json_size import JsonSizeCounter

__all__ = ["UNLIMITED", "JsonSizeCounter", "Limits", "OverLimit"]
