"""Writes a repaired model as LP or MPS."""

import gzip
from pathlib import Path

from gmpy2 import mpq

from tolbench.errors import InputError
from tolbench.inputs.model_file import parse_model
from tolbench.output.files import write_atomically
from tolbench_solvers import Model
from tolbench_solvers.formats import write_lp, write_mps

_WRITERS = {".lp": write_lp, ".mps": write_mps}
SUFFIXES = (".lp", ".mps", ".lp.gz", ".mps.gz")


def write_repaired(model: Model[mpq], out: Path) -> list[str]:
    """Returns the names of the variables that the format cannot hold, which were respelled."""
    suffix = Path(out.name.lower().removesuffix(".gz")).suffix
    text = _WRITERS[suffix](model, keep_names=True)
    try:
        written = {variable.name for variable in parse_model(text, "as written").variables}
    except InputError as error:
        raise InputError(f"--fix {out}: this format cannot hold the model: {error}") from None
    data = text.encode()
    write_atomically(out, gzip.compress(data) if out.suffix.lower() == ".gz" else data)
    return [variable.name for variable in model.variables if variable.name not in written]
