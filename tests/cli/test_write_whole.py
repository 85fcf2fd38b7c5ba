"""A long file goes to the disk bit by bit, since a store's own writes would wait for all of it."""

import os
from itertools import pairwise

from onegood_cli.files import write_whole

MIB = 2**20


def test_no_more_than_a_few_megabytes_wait_to_be_written(tmp_path, monkeypatch):
    synced = [0]
    monkeypatch.setattr(os, "fsync", lambda file: synced.append(os.fstat(file).st_size))
    write_whole(tmp_path / "export", [bytes(MIB)] * 20)
    assert synced[-1] == (tmp_path / "export").stat().st_size == 20 * MIB
    assert max(after - before for before, after in pairwise(synced)) <= 8 * MIB
