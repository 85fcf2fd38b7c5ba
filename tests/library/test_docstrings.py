"""Each public name of the library says what it takes, and has an example that runs."""

import doctest
import inspect

import pytest

import onegood

METHODS = [name for name in vars(onegood.Instance) if not name.startswith("_")]


def assert_example_runs(thing, names):
    """Runs the example in the docstring of `thing`, and adds what it defines to `names`."""
    test = doctest.DocTestParser().get_doctest(thing.__doc__, names, repr(thing), None, 0)
    assert test.examples, "there is no example"
    report = []
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    runner.run(test, out=report.append, clear_globs=False)
    assert not report, "".join(report)
    names |= test.globs


def assert_arguments_are_told(thing):
    for name in set(inspect.signature(thing).parameters) - {"self"}:
        assert f" {name}: " in thing.__doc__, f"nothing is said of {name}"


@pytest.mark.parametrize("name", onegood.__all__)
def test_a_public_name(name):
    thing = getattr(onegood, name)
    assert_example_runs(thing, {})
    if inspect.isfunction(thing) or thing is onegood.Instance:
        assert_arguments_are_told(thing)
        assert "Raises:" in thing.__doc__


@pytest.mark.parametrize("name", METHODS)
def test_a_method_of_an_instance(name):
    names, method = {}, getattr(onegood.Instance, name)
    assert_example_runs(onegood.Instance, names)  # which each method's example goes on from
    assert_example_runs(method, names)
    if callable(method):
        assert_arguments_are_told(method)
