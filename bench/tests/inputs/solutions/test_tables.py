"""Tables of values. data/inputs/ holds the optimal answer to big_order.lp in several forms."""

import re
import subprocess
from random import Random

import openpyxl
import pytest

from saved_answers import as_file, right_answer
from support import COMMAND, DATA, refusal, tolbench, write
from tolbench import InputError, check_solution, read_model
from tolbench.inputs.solutions.reader import naming, read_solution
from tolbench.inputs.solutions.values import match

INPUTS = DATA / "inputs"
ORDER = INPUTS / "big_order.lp"
RIGHT = [1, 0, 12000, 0]


def values_in(path, model=None, column=None):
    model = model or read_model(ORDER)
    with naming(path.name):
        return match(model, read_solution(path, model, column)).values


def test_a_right_answer_is_read_as_the_clean_one_or_refused_with_its_cause(tmp_path):
    refusals = []
    for seed in range(1500):
        rng = Random(seed)
        model, values = right_answer(rng)
        (tmp_path / "answer").write_bytes(data := as_file(rng, values))
        try:
            assert values_in(tmp_path / "answer", model) == list(values.values()), (seed, data)
        except InputError as error:
            refusals.append((str(error), data))
    causes = "can mean|could both hold|more cells than|decimal comma|not a number"
    assert [refusal for refusal in refusals if not re.search(causes, refusal[0])] == []
    assert 0 < len(refusals) < 375


@pytest.mark.parametrize(
    "name",
    [
        *("excel_answer_report.csv", "wrong_column.csv", "solution.xlsx", "pandas_series.csv"),
        *("wide.csv", "name_equals_value.txt", "records.json", "nested.json"),
    ],
)
def test_an_answer_is_read_as_people_save_it(name):
    assert values_in(INPUTS / name) == RIGHT


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("thousands_comma.csv", "line 4: ship_a is 12,000, which can mean 12000 or 12"),
        ("thousands_point.csv", "line 4: ship_a is 12.000, which can mean 12000 or 12"),
        ("duplicate_key.json", "ship_a is given twice"),
    ],
)
def test_what_has_two_readings_is_refused(name, message):
    with pytest.raises(InputError, match=message):
        values_in(INPUTS / name)


@pytest.mark.parametrize(
    "text",
    [
        "open_a;1,0\nship_a;12.000",
        'open_a,1.0\nship_a,"12,000"',
        "open_a 1.000\nship_a 12,000.000",
        '{"open": {"a": true}, "ship": {"a": 12000, "b": 0}, "objective": 25000}',
        "| name | value |\n|---|---|\n| open_a | 1 |\n| ship_a | 12000 |",
        "Objective value: 25000\nname,value\nopen_a,1\nship_a,12000\nTotal cost,25000",
    ],
)
def test_something_in_the_file_settles_it(text, tmp_path):
    assert values_in(write(tmp_path / "a", text)) == RIGHT


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,old,new\nopen_a,0,1", "line 2: column 'old' and column 'new' could both"),
        ("item,value,take\nopen_a,60,1", "column 'value' and column 'take' could both"),
        ("open_a,ship_a\n1,12000\n0,0", "row 2 and row 3 could both"),
        ("name,lower\nopen_a,0", "numbers only in column 'lower'"),
        ("name,value\nopen_a,1\nship_a,12,000", "line 3: this line has more cells"),
        ("name,value\nopen_a,1\n\nshp_a,12000", "line 4: .* did you mean 'ship_a'"),
        ("name,value\nopen_a,1\nship_a,", "line 3: there is no value for ship_a"),
        ("open_a,1\nOutlay,25000", "line 2: .* take it out if it is a title or a total"),
        ("open_a,open_a\n1,1", "open_a is given twice"),
        ('[{"name":"open_a","value":1},{"name":"open_a","value":0}]', "open_a is given twice"),
        ('{"open": {"a": 1}, "shp": {"a": 12000}}', "no variable 'shp"),
        ('{"x": {"first": 1, "second": 2}}', "no variable 'first'.*another model"),
    ],
)
def test_a_refusal_names_its_cause(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        values_in(write(tmp_path / "a", text))


def test_an_option_names_the_column(tmp_path):
    answer = write(tmp_path / "a.csv", "name,old,new\nopen_a,0,1\nship_a,0,12000")
    assert values_in(answer, column="3") == RIGHT
    assert "a.csv is sound" in tolbench("check", ORDER, answer, "--column", "New").stdout
    assert "one of 'name', 'old' and 'new'" in refusal("check", ORDER, answer, "--column", "x")


def test_two_sheets_with_values_are_not_guessed_between(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["open_a", 0])
    book.create_sheet("Answer").append(["open_a", 1])
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="'Sheet' and 'Answer' both name variables"):
        values_in(tmp_path / "a.xlsx")
    assert values_in(tmp_path / "a.xlsx", column="Answer!")[0] == 1


def test_grouped_numbers_count_as_rounded_to_what_they_show(tmp_path):
    model = write(tmp_path / "m.lp", "Min\n x\nst\n need: 3 x >= 10000000\nEnd")
    assert check_solution(model, write(tmp_path / "a", "x;3.333.333")).verdict == "sound"


def test_python_mips_objective_is_no_evidence():
    audit = check_solution(DATA / "audit/near_optimal.lp", INPUTS / "python_mip.sol")
    assert (audit.verdict, audit.runs[0].plan_objective) == ("sound", 2e9)


def test_a_file_past_the_limit_is_refused_without_being_read(tmp_path):
    with (tmp_path / "many.sol").open("wb") as file:
        file.truncate(50_000_000_000)
    capped = ["sh", "-c", 'ulimit -v 2000000; exec "$@"', "sh", *COMMAND]
    said = subprocess.run([*capped, "check", ORDER, tmp_path / "many.sol"], capture_output=True)
    assert (said.returncode, b"limit of 5,007,000 bytes" in said.stderr) == (2, True)
