import signal

import pytest

pytest.register_assert_rewrite("tests.support")

# A shell starts a background job with Ctrl-C ignored, which the commands under test would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)
