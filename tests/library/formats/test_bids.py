"""PrefLib's categorical files."""

import pytest

from tests.support.files import refused, wants_of

HEADER = "# DATA TYPE: cat\n# NUMBER ALTERNATIVES: 3\n"
NAMES = "# CATEGORY NAME 1: Yes\n# CATEGORY NAME 2: Maybe\n# CATEGORY NAME 3: No\n"


def test_yes_and_no_need_no_flag():
    bids = HEADER + "# CATEGORY NAME 1: Yes\n# CATEGORY NAME 2: No\n2: 3,{1,2}\n1: {},{1,2,3}\n"
    assert wants_of(file=bids) == {"1": ["3"], "2": ["3"], "3": []}


def test_categories_by_number_and_titles_that_repeat():
    titles = "".join(f"# ALTERNATIVE NAME {n}: {title}\n" for n, title in enumerate("aab", start=1))
    assert wants_of(file=HEADER + titles + "1: 2,3,1", accept=["1", "2"]) == {"1": ["a (2)", "b"]}


@pytest.mark.parametrize(
    ("bids", "options", "message"),
    [
        (
            "1: 1,2,3",
            {"accept": []},
            "a want is yes or no. Say which count as yes, as with --accept",
        ),
        ("1: 1,2,3", {"accept": ["Mabye"]}, 'there is no "Mabye" (did you mean "Maybe"?)'),
        ("1: 1,2,3", {"min_score": "1"}, "--min-score: does not apply to PrefLib bids"),
        ("1: 1,{2,3}", {}, "line 6: has 2 categories, not 3"),
        ("1: 1,2,4", {}, "line 6: there is no alternative 4"),
        ("1: 1,2,{2,3}", {}, "line 6: alternative 2 is listed twice"),
        ("1: 1,2,{3", {}, "line 6: expected bids such as"),
        ("# NUMBER VOTERS: 5\n2: 1,2,3", {}, "NUMBER VOTERS is 5, but the lines hold 2"),
        ("# DATA TYPE: soc\n1: 1,2,3", {}, 'only cat is read, and this is "soc"'),
        ("999999999999: 1,2,3", {}, "too many to list"),
    ],
)
def test_refusals(bids, options, message):
    assert message in refused(file=HEADER + NAMES + bids, **{"accept": ["Yes"]} | options)
