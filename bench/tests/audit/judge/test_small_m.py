from auditing import Audited


def test_a_switched_off_pair_that_limits_the_optimum_gets_a_note():
    audited = Audited("small_m_line", {"old_flow": 450, "local": 350, "angle": 0.45})
    assert audited.verdict == "sound"
    assert "M = 450 may be too small: without them it is 8000" in audited.notes
