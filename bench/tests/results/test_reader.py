import pytest

from support import rewrite, tolbench
from tolbench import InputError, compare_runs


def test_results_in_a_code_page_get_one_note(results):
    path = results / "cases.csv"
    path.write_bytes(path.read_text().replace(",default,", ",Łódź,").encode("cp1250"))
    with pytest.warns(UserWarning, match=r"cases\.csv, line 2: this is not UTF-8"):
        compare_runs(results, results)
    said = tolbench("compare", results, results).stderr
    assert (said.count("\n"), said.startswith("Note: ")) == (1, True)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"eps": "tiny"}, "line 2: eps is 'tiny', which is not a number"),
        ({"eps": "0.00"}, "line 2: .*too few decimals"),
        ({"upper": "1,000"}, "line 2: .*thousands separators"),
        ({"verdict": "fine"}, "line 2: verdict is 'fine'"),
        ({"case_id": "c1"}, "the case c1 appears more than once"),
    ],
)
def test_a_bad_cell_is_named(swept, results, change, message):
    rewrite(results, lambda row: row | change)
    with pytest.raises(InputError, match=message):
        compare_runs(swept[0], results)
