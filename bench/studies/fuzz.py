"""Damages sample files at random. A reader must give a result, or an error that has its place."""

import argparse
import io
import random
import re
import sys
import traceback
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path

from saved_answers import as_text, right_answer
from tolbench import InputError, read_model
from tolbench.inputs.model_file import parse_model
from tolbench.inputs.parameter_file import parse_parameters
from tolbench.inputs.solutions.names import Names
from tolbench.inputs.solutions.reader import naming, parse_solution
from tolbench.inputs.solutions.values import match
from tolbench.inputs.solutions.workbook import read_workbook
from tolbench_solvers.formats import ReadingNotes, write_lp, write_mps

SAMPLES = Path(__file__).parents[1] / "tests/data"
SHEET = "xl/worksheets/sheet1.xml"
JUNK = [
    *"+-<>=:[]()\\*/$#,;\"'{}\n\t ²−",
    *(
        "1e999",
        "1e-999",
        "nan",
        "inf",
        "9" * 5000,
        "1D5",
        "0",
        "-0",
        "1e20",
        "::",
        "->",
        "<->",
        "<-",
    ),
    *(
        "\nEnd\n",
        "\nENDATA\n",
        "\nBounds\n",
        "\nint\n",
        "\nGENCONS\n",
        "\nSOS\n",
        " free",
        " MAX ",
        "null",
    ),
]
GENERAL = """Min
 z
st
 e: a = 1 <-> x + b = 2
Binary
 a b
General Constraints
 m: z = MAX ( x , y , 2.5 )
 o: a = OR ( a , b )
 p: y = PWL ( x ) : (0, 1) (1, -2) (1, 4)
SOS
 s: S2 :: x:1 y:2 z:3
End
"""
GENERAL_MPS = (
    "ROWS\n N o\nCOLUMNS\n x o 1\n y o 1\nGENCONS\n ABS a\n  y\n  x\n PWL p\n  x y\n  0 1\n  1 "
    "2\nENDATA\n"
)


def damaged(text: str, rng: random.Random) -> str:
    for _ in range(rng.randint(1, 3)):
        separator = rng.choice(["", " ", "\n"])
        parts = text.split(separator) if separator else list(text)
        start = rng.randrange(len(parts) + 1)
        new = rng.choice([[], [rng.choice(JUNK)], rng.choices(parts or [""], k=rng.randint(1, 2))])
        parts[start : start + rng.choice([0, 1, 1, 2, len(parts)])] = new
        text = separator.join(parts)
    return text


def readers() -> dict[str, tuple[list[str], Callable[[str], object]]]:
    """Each one's samples, and how to read a text."""
    tiny = read_model(SAMPLES / "solutions/tiny.lp")

    def texts(*patterns: str) -> list[str]:
        return [path.read_text()[:3000] for p in patterns for path in sorted(SAMPLES.glob(p))]

    def model(suffix: str) -> Callable[[str], object]:
        return lambda text: (
            parse_model(text, f"file{suffix}", notes := ReadingNotes()),
            list(notes),
        )

    def solution(text: str) -> object:
        with naming("file"):
            return match(tiny, parse_solution(text, tiny))

    def table(text: str) -> object:
        with naming("file"):
            return match(pinned, parse_solution(text, pinned))

    def workbook(text: str) -> object:
        """The damage is done to the sheet's XML, since a zip's checksum would catch any other."""
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name, part in (parts | {SHEET: text}).items():
                archive.writestr(name, part)
        with naming("file"):
            return match(order, read_workbook(packed.getvalue(), Names(order), None, 10**6))

    rng = random.Random(0)
    pinned, values = right_answer(rng)
    order = read_model(SAMPLES / "inputs/big_order.lp")
    with zipfile.ZipFile(SAMPLES / "inputs/solution.xlsx") as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    answers = texts("solutions/*.sol", "solutions/*.json", "solutions/*.mst", "solutions/glpk*.txt")
    answers += texts("inputs/*.sol", "inputs/*.slx")
    return {
        "lp": ([*texts("reading/*.lp"), write_lp(tiny), *[GENERAL] * 5], model(".lp")),
        "mps": ([*texts("reading/*.mps"), write_mps(tiny), GENERAL_MPS], model(".mps")),
        "solution": ([*answers, "name,value\non,1\nn,3\n", '{"on": 1}'], solution),
        "table": ([as_text(rng, values) for _ in range(300)], table),
        "workbook": ([parts[SHEET]], workbook),
        "parameters": (
            texts("solutions/*.prm", "solutions/*.set", "solutions/*options.txt"),
            lambda text: parse_parameters(text, "file"),
        ),
    }


def faults(kind: str, count: int, seed: int) -> Iterator[str]:
    (samples, read), rng = readers()[kind], random.Random(f"{kind} {seed}")
    # A solution can be wrong as a whole, as when it is another model's.
    place = r"file" if kind in ("solution", "table", "workbook") else r"file[.\w]*, line [1-9]"
    for _ in range(count):
        text = damaged(rng.choice(samples), rng)
        try:
            read(text)
        except InputError as error:
            if not re.match(place, str(error)):
                yield f"no place in {str(error)[:200]!r} for {text[:1500]!r}"
        except Exception:
            yield f"{traceback.format_exc(-1)} for {text[:1500]!r}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=100_000, help="texts for each reader")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    found = {kind: list(faults(kind, options.count, options.seed)) for kind in readers()}
    for kind, messages in found.items():
        print(f"{kind}: {len(messages)} faults in {options.count:,} texts", *messages[:3], sep="\n")
    sys.exit(any(found.values()))
