"""Writing a file so that it is whole or absent, and never in place of an input."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from tolbench.errors import InputError


def check_destination(
    option: str, out: Path, suffixes: tuple[str, ...], inputs: Sequence[object]
) -> None:
    """Raise unless `out` can be written safely. Any of `inputs` that is not a path is ignored."""
    sources = [Path(item) for item in inputs if isinstance(item, str | os.PathLike)]
    for source in sources:
        if out.exists() and source.exists() and out.samefile(source):
            raise InputError(
                f"{option} {out} would overwrite the input {source}; name another file"
            )
    if not out.name.lower().endswith(suffixes) or out.is_dir():
        raise InputError(f"{option} {out}: name a file that ends in {' or '.join(suffixes[:2])}")
    if not out.parent.is_dir():
        raise InputError(f"{option} {out}: there is no folder {out.parent}")


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it has been written in full."""
    draft = path.with_name(f".{path.name}.draft")
    try:
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        # The message names the file that was asked for, and not its draft.
        if error.errno and error.filename in (None, str(draft)):
            raise OSError(error.errno, error.strerror, str(path)) from error
        raise
    finally:
        draft.unlink(missing_ok=True)


def write_atomically(path: Path, content: str | bytes) -> None:
    with replacing(path) as file:
        file.write(content.encode() if isinstance(content, str) else content)
