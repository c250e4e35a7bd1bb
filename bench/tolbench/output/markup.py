"""Templates, set up so that users' text stays text."""

import re
import shlex
from collections.abc import Iterable

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from tolbench.formatting import counted

_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
# An underscore inside a word is inert; a colon or dot matters only where it would make a link.
_MARKDOWN = re.compile(r"[\\`*\[\]|~$#@!]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.")


def markdown_text(value: object) -> str:
    if isinstance(value, _Code):
        return value
    one_line = " ".join(str(value).split())
    return _MARKDOWN.sub(r"\\\g<0>", one_line).translate(_ENTITIES)


class _Code(str):
    """Markdown that is already safe."""


def markdown_code(lines: Iterable[str], inset: int = 0) -> str:
    """An indented code block, which no text inside it can end. In a list, `inset` is 2."""
    indent = " " * (4 + inset)
    return _Code("\n".join(indent + " ".join(line.splitlines()) for line in lines))


class Templates:
    """The files in a package's templates/ folder, and the shared ones in that of `output`."""

    def __init__(self, package: str) -> None:
        self._loader = ChoiceLoader([PackageLoader(package), PackageLoader("tolbench.output")])

    def render(self, template: str, **values: object) -> str:
        """Every `{{ value }}` is escaped for the template's own format, HTML or Markdown."""
        is_markdown = template.endswith(".md")
        environment = Environment(
            loader=self._loader,
            autoescape=not is_markdown,
            finalize=markdown_text if is_markdown else None,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
        )
        environment.filters |= {"counted": counted, "shell": shlex.quote, "code": markdown_code}
        return environment.get_template(template).render(values)

    def asset(self, name: str) -> str:
        """A style sheet or script, as it is written."""
        source, _, _ = self._loader.get_source(Environment(), name)
        return source
