import pytest

from support import SMALL, write
from tolbench import InputError
from tolbench.sweep.suite import load_suite


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('encodngs = ["hull"]', "unknown key 'encodngs'; did you mean 'encodings'"),
        ('probes = ["pinned", "puled"]', r"probes\[2\]: .*did you mean 'pulled'"),
        ('solvers = ["hihgs"]', r"solvers\[1\]: .*did you mean 'highs'"),
        ('settings = ["tigt"]', "settings: .*did you mean 'tight'"),
        ('settings = [{ name = "tight", seed = 1 }]', "already taken"),
        ('settings = [{ name = "a", feastol = 1 }]', r"settings\[1\]: .*'feas_tol'"),
        ("[[blocks]]\n[[blocks]]\neps = { from = 1, too = 2 }", r"blocks\[2\].eps: .*'to'"),
        ("domains = [{ lower = 1, at = 0, upper = 2 }]", r"domains\[1\]: need lower < at"),
        ("domains = [{ lower = -inf, at = 0, upper = 2 }]", "finite"),
        ("domains = [{ lower = -1 }]", r"domains\[1\].upper: is required"),
        ("domains = [{ lower = 0, at = [2, 1], upper = 3 }]", r"domains\[1\]: .*increasing order"),
        ("domains = [{ lower = 0, at = [], upper = 3 }]", "0 breakpoints"),
        ("domains = [{ lower = 0, at = [1, 'b'], upper = 3 }]", r"domains\[1\].at\[2\]: should be"),
        ("domains = [{ lower = 0, upper = 3, equal = 'belov' }]", "did you mean 'below'"),
        ("eps = [0]", r"eps\[1\]: should be greater than 0"),
        ("eps = [nan]", r"eps\[1\]"),
        ("eps = [true]", r"eps\[1\]: should be a valid number"),
        ("eps = []", "eps: is empty"),
        ("eps = [1]\neps_over_tau = [1]", "only one of eps_over_tau and eps"),
        ("eps = { from = 2, to = 1 }", "above to"),
        ('models = ["nowhere/*.lp"]', "models: no file matches"),
        ("eps = [1,\nprobes", "not valid TOML.*line 2"),
        ("#" * 4_000_001, "larger than the limit"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_suite_names_the_place(text, message, tmp_path):
    with pytest.raises(InputError, match=f"bad.toml: .*{message}"):
        load_suite(write(tmp_path / "bad.toml", text))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_suite_reads_the_same_however_it_was_saved(encoding, tmp_path):
    text = "# café\n" + SMALL
    saved = tmp_path / "saved.toml"
    saved.write_bytes(text.upper().replace("\n", "\r\n").encode(encoding))
    assert load_suite(saved).blocks == load_suite(write(tmp_path / "plain.toml", text)).blocks
