from hypothesis import given, settings

import oracle
from drawing import cases
from tolbench.partition.case import build
from tolbench.partition.targets import spot


@settings(max_examples=300)
@given(cases())
def test_a_target_lies_where_its_name_says(case):
    where = spot(case.split, case.at, case.target_name)
    allowed = oracle.expected(case)
    assert case.split.lower <= case.target <= case.split.upper
    assert build(case).expected == allowed
    assert build(case).intended == oracle.intended(case.split, case.target)
    if where.target.in_strip:
        assert allowed == ()
    elif case.formulation == "closed":
        assert where.home in allowed
    else:
        assert allowed == (where.home,) != (case.lure,)
