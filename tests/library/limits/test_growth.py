"""Work grows in proportion to the input, so a problem that is at a limit can be solved."""

from functools import partial

import onegood
from benchmarks.limit_shapes import SHAPES
from tests.support.work import lines_run


def test_nested_quotas_are_checked_with_one_look_at_each_good_of_each():
    nested = SHAPES["quotas", "nested"]
    onegood.solve(nested(2))  # the first solve of a process builds its validators
    small, large = (lines_run(partial(onegood.solve, nested(quotas))) for quotas in (30, 120))
    assert large < 16 * small  # they list 16 times the goods
