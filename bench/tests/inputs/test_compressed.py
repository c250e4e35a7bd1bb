"""Model files in compressed form."""

import bz2
import lzma
import zipfile

import pytest

from model_files import plan
from tolbench import InputError, audit_file, read_model
from tolbench.inputs import model_file


def zipped(path, *names):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, plan() + " " * 5000)
    return path


def test_the_size_limit_applies_after_decompression(tmp_path, monkeypatch):
    paths = [zipped(tmp_path / "zip", "plan.lp", "__MACOSX/._plan.lp")]
    for module in (bz2, lzma):
        paths.append(tmp_path / module.__name__)
        paths[-1].write_bytes(module.compress((plan() + " " * 5000).encode()))
    assert audit_file(paths[0], solvers=["highs"]).exact_objective == 28
    with pytest.raises(InputError, match=r"must hold one file, not a\.lp and b\.lp"):
        read_model(zipped(tmp_path / "two.zip", "a.lp", "b.lp"))
    monkeypatch.setattr(model_file, "SIZE_LIMIT", 1000)
    for path in paths:
        with pytest.raises(InputError, match="larger than the limit"):
            read_model(path)
        path.write_bytes(path.read_bytes()[:30])
        with pytest.raises(InputError, match="damaged or truncated"):
            read_model(path)
