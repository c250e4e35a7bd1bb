"""Solver names such as `highs@1.14.0`: that release, installed into a cache on first use."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from functools import cache
from importlib import metadata
from pathlib import Path

from tolbench.errors import InputError, known_name
from tolbench_solvers import Solver, adapter, solver_names

NO_INSTALL = "TOLBENCH_NO_INSTALL"
_VERSION = re.compile(r"\d{1,9}(\.\d{1,9}){0,4}((a|b|rc|\.post|\.dev)\d{1,9})?", re.ASCII)
_PACKAGE_IN_VERSION = re.compile(r"\((?!built |commit )([\w-]+) (\d[\w.]*)")
"""A solver's version may name its package and that package's release, in parentheses."""
_INSTALL_SECONDS = 1800


def family(name: str) -> str:
    """The adapter's name: `highs` for `highs@1.14.0`."""
    return name.partition("@")[0]


def adapter_of(name: str) -> type[Solver]:
    return adapter(family(name))


def known_solver(name: str) -> str:
    """`name` in its registered spelling. Raises `InputError` if it is none."""
    solver, at, version = name.partition("@")
    solver = known_name("solver", solver, solver_names())
    version = version.strip().lower()
    if at and not _VERSION.fullmatch(version):
        raise InputError(f"{name!r}: after @ must come a release number, as in highs@1.14.0")
    return solver + at + version


@cache
def title_of(name: str) -> str:
    """The name as its makers spell it, with any release. An unknown one stays as it is."""
    try:
        # A plugin that subclasses an adapter is not that solver.
        title = vars(adapter_of(name)).get("title")
    except LookupError:
        return name
    if not title:
        return name
    return f"{title} {_version_in(name)}".strip()


def _version_in(name: str) -> str:
    return name.partition("@")[2]


def requirement_of(name: str, version: str) -> str:
    """What pip must install for the solver here in `version`; empty if no package brought it."""
    if named := _PACKAGE_IN_VERSION.search(version):
        return f"{named[1]}=={named[2]}"
    package = adapter_of(name).package
    if release := name.partition("@")[2]:
        return f"{package}=={release}"
    if "(" in version:
        return ""
    try:
        return f"{package}=={metadata.version(package)}"
    except (metadata.PackageNotFoundError, ValueError):
        return ""


def release_with(name: str, version: str) -> str | None:
    """The name of that solver's release which should report `version`, such as highs@1.14.0."""
    release = version
    if named := _PACKAGE_IN_VERSION.search(version):
        if named[1].lower() != adapter_of(name).package.lower():
            return None  # Another package brought it, as PuLP brings CBC.
        release = named[2]
    return f"{family(name)}@{release}" if _VERSION.fullmatch(release) else None


def installed(name: str) -> Path:
    """The folder that holds the release. Raises `InputError` if it cannot be installed."""
    try:
        package = adapter_of(name).package
    except LookupError as error:
        raise InputError(f"{name} cannot run: {error}") from None
    version = _version_in(name)
    python = f"{sys.implementation.cache_tag}-{sysconfig.get_platform()}"
    folder = _cache() / "releases" / python / f"{package}-{version}"
    if folder.is_dir():
        return folder
    if os.environ.get(NO_INSTALL, "").lower() not in ("", "0", "false", "no"):
        raise InputError(
            f"{name} is not in {folder.parent}, and {NO_INSTALL} forbids installing it"
        )
    from filelock import FileLock  # It is slow to import, and a worker never needs it.

    folder.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(f"{folder}.lock"):
        if not folder.is_dir():
            _install(name, f"{package}=={version}", folder)
    return folder


def _cache() -> Path:
    if chosen := os.environ.get("TOLBENCH_CACHE"):
        return Path(chosen).expanduser().absolute()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "tolbench"


def _install(name: str, requirement: str, folder: Path) -> None:
    """The folder appears whole or not at all. Only wheels are taken, so no build script runs."""
    draft = folder.with_name(f"{folder.name}.draft")
    shutil.rmtree(draft, ignore_errors=True)
    options = ["--quiet", "--no-input", "--disable-pip-version-check", "--only-binary=:all:"]
    pip = [sys.executable, "-P", "-m", "pip"]
    command = [*pip, "install", *options, f"--target={draft}", requirement]
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_INSTALL_SECONDS
        )
        if done.returncode:
            raise InputError(f"{name}: pip could not install {requirement}: {_why(done.stderr)}")
        draft.rename(folder)
    except subprocess.TimeoutExpired:
        raise InputError(f"{name}: installing {requirement} took over half an hour") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _why(output: bytes) -> str:
    text = output.decode(errors="replace")
    if offered := re.search(r"\(from versions: (.*)\)", text):
        if offered[1] == "none":
            return "the package index offers no wheel of it, or cannot be reached"
        latest = ", ".join(offered[1].split(", ")[-6:])
        return (
            f"there is no such wheel; @ takes this package's version, and the latest are {latest}"
        )
    return text.strip().rpartition("\n")[2].removeprefix("ERROR: ")[:300]
