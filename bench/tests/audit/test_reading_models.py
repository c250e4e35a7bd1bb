import gzip

import pytest

from support import refusal, write
from tolbench import InputError, read_model
from tolbench.sweep.suite import BUILT_IN

REPORTED = BUILT_IN / "reported"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.filterwarnings("ignore:.*this is not UTF-8")
def test_a_file_reads_the_same_however_it_was_saved(encoding, pack, tmp_path):
    text = "\\ café\n" + (REPORTED / "min_lot.lp").read_text()
    (tmp_path / "M.LP").write_bytes(pack(text.replace("\n", "\r\n").encode(encoding)))
    assert read_model(tmp_path / "M.LP") == read_model(REPORTED / "min_lot.lp")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (gzip.compress(b" " * 1_000_000) * 121, "larger than the limit"),
        (gzip.compress(b"Minimize\n x\nEnd\n")[:-9], "damaged or truncated"),
        (b"", "empty"),
        (b"\x89PNG\0\0", "not a text file"),
    ],
    ids=range(4),
)
def test_unreadable_files(data, message, tmp_path):
    (tmp_path / "m.lp").write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_model(tmp_path / "m.lp")


def test_a_bad_model_is_refused_with_its_line(tmp_path):
    path = write(tmp_path / "q.lp", "Minimize\n x\nSubject To\n [ x ^ 2 ] <= 1\nEnd")
    assert "q.lp, line 4: quadratic" in refusal("audit", path)
