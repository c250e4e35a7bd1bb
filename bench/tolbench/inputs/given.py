"""The model and the answer that a caller gives: a file, our own types, or a library's objects."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from math import isfinite
from pathlib import Path
from typing import Any

import numpy as np
from gmpy2 import mpq

from tolbench.errors import InputError
from tolbench.inputs.libraries import library_of
from tolbench.inputs.libraries.library import Library
from tolbench.inputs.model_file import is_mps, model_text, parse_model
from tolbench.inputs.own_run import OwnRun
from tolbench.inputs.solutions.digits import digits_of_doubles
from tolbench.inputs.solutions.reader import naming, read_solution
from tolbench.inputs.solutions.solution import BadSolution, Entry, Solution
from tolbench_solvers import Model
from tolbench_solvers.formats import FormatError
from tolbench_solvers.formats.builder import as_switch
from tolbench_solvers.formats.general import Function, rewritten
from tolbench_solvers.formats.notes import ReadingNotes
from tolbench_solvers.formats.spelling import spellings_in

_DEFAULT_NAMES = ("NoName", "unknown", "model")
"""What libraries call a model that was given no name."""


@dataclass(frozen=True)
class GivenModel:
    model: Model[mpq]
    source: str
    """What to call it."""
    path: Path | None = None
    library: Library | None = None
    notes: ReadingNotes = field(default_factory=ReadingNotes)
    mps_text: str = ""
    """What the file holds, if it is in MPS format."""

    def own_run(self, solvers: Sequence[str]) -> OwnRun:
        """`solvers` are those that are to run besides the model's own."""
        if self.library:
            return self.library.own_run(self.model)
        # Only CBC is given files, so no other solver is worth a second pass over the text.
        if self.mps_text and any(name.startswith("cbc") for name in solvers):
            return OwnRun(mps_numbers=spellings_in(self.mps_text))
        return OwnRun()


def given_model(model: object) -> GivenModel:
    notes = ReadingNotes()
    if isinstance(model, str | os.PathLike):
        path = Path(model)
        text = model_text(path, notes)
        exact = parse_model(text, str(model), notes)
        mps_text = text if is_mps(text, str(model)) else ""
        return GivenModel(exact, str(model), path=path, notes=notes, mps_text=mps_text)
    if isinstance(model, Model):
        _check_shape(model)
        return GivenModel(_exact(model), "the model")
    library = library_of(model)
    exact = _with_general(_exact(library.read()), library, notes)
    name = library.name()
    if name in _DEFAULT_NAMES:
        name = ""
    source = f"{library.title} model {name}".strip()
    return GivenModel(exact, source, library=library, notes=notes)


def _with_general(model: Model[mpq], library: Library, notes: ReadingNotes) -> Model[mpq]:
    """`model` with the library's general constraints, rewritten as a file's would be."""
    functions = []
    for name, kind, result, operands, numbers in library.general_constraints():
        result_column = library.columns[library.key(result)]
        operand_columns = [library.columns[library.key(operand)] for operand in operands]
        constants = [mpq(repr(number)) for number in numbers]
        functions.append(Function(name, 0, kind, result_column, operand_columns, constants))
    variables = list(model.variables)
    try:
        for switch, _, _ in model.indicators:
            variables[switch] = as_switch(variables[switch], 0, notes)
        return rewritten(model._replace(variables=tuple(variables)), functions, notes)
    except FormatError as error:
        raise InputError(f"in this {library.title} model, {error.problem}") from None


def _exact(model: Model[Any]) -> Model[mpq]:
    """A double stands for its shortest decimal, which is what was typed and reads back as it."""

    @cache
    def of_double(value: float) -> mpq:
        return mpq(repr(value))

    def of_number(value: Any) -> mpq:
        # gmpy2 does not take NumPy's own number types.
        plain = value.item() if isinstance(value, np.generic) else value
        return of_double(plain) if isinstance(plain, float) else mpq(plain)

    try:
        return model.converted(of_number)
    except (ValueError, TypeError, OverflowError):
        raise InputError(
            "the model holds a coefficient or limit that is not a finite number"
        ) from None


def _check_shape(model: Model[Any]) -> None:
    width = len(model.variables)
    if not width or len(model.costs) != width:
        raise InputError(f"the model has {width} variables and {len(model.costs)} costs")
    for row in (*model.rows, *(indicator.row for indicator in model.indicators)):
        distinct = {j for j in row.columns if 0 <= j < width}
        if not len(distinct) == len(row.columns) == len(row.coefficients):
            raise InputError(
                f"row {row.name} needs one coefficient each for distinct columns of the model"
            )


def given_solution(
    given: GivenModel, values: object, column: str | None = None
) -> tuple[Solution, str]:
    """The answer, and what to call it. `column` is that of the values, in a table."""
    library = given.library
    if isinstance(values, str | os.PathLike):
        with naming(str(values)):
            return read_solution(Path(values), given.model, column), str(values)
    if column:
        raise InputError("column names a column of a file, and values is no file")
    if values is None:
        if not library:
            raise InputError(f"{given.source} holds no solution; pass one as values")
        if (held := library.solution()) is None:
            raise InputError(f"the {given.source} holds no solution; {library.to_get_a_solution}")
        return held, "its solution"
    if library and (found := library.solution_from(values)):
        return found, "its solution"
    with naming("values"):
        return _from_mapping(given, values), "the answer given"


def _from_mapping(given: GivenModel, values: Any) -> Solution:
    if not isinstance(values, Mapping) and not callable(getattr(values, "items", None)):
        raise BadSolution(f"a {type(values).__name__} is neither a file nor a mapping by name")
    entries = []
    numbers = []
    for key, value in values.items():
        column = key if isinstance(key, str) else _column(given.library, key)
        try:
            number = float(value)
        except (TypeError, ValueError, OverflowError):
            raise BadSolution(f"the value of {key} is {value!r:.40}, not a number") from None
        numbers.append(number)
        entries.append(Entry(column, repr(number)))
    solver, parameters = given.library.parameters() if given.library else ("", {})
    digits = digits_of_doubles([x for x in numbers if isfinite(x)])
    return Solution(
        solver,
        entries=entries,
        digits=digits,
        omits_zeros=True,
        parameters=parameters,
        is_informal=True,
    )


def _column(library: Library | None, handle: object) -> int:
    with suppress(AttributeError, KeyError, TypeError, ValueError):
        if library and library.owns(handle):
            return library.columns[library.key(handle)]
    raise BadSolution(f"the key {handle!r:.60} is neither a name nor a variable of the model")


def holds_a_solution(model: object) -> bool:
    if isinstance(model, str | os.PathLike | Model):
        return False
    library = library_of(model)
    library.read()
    return library.solution() is not None
