"""The limits on the size of what the service takes. The library and local commands have none.

A small request can be costly, since a selector such as `"all"` may stand for a million goods. So
input is measured at three stages, and each refuses what would make the next too costly:

    json_size       the bytes as they arrive, before they are parsed
    input_size      the lengths of lists in the parsed data, before it is validated
    problem_size    what the valid problem expands to, before it is solved (with `patterns`)

`bounds` holds the numbers, and `limits` runs the last two stages on a problem or an update.
"""

from onegood._limits.bounds import OverLimit
from onegood._limits.json_size import JsonSizeCounter
from onegood._limits.limits import UNLIMITED, Limits

__all__ = ["UNLIMITED", "JsonSizeCounter", "Limits", "OverLimit"]
