"""Writes plots/, report.html and report.md."""

from base64 import b64encode
from io import BytesIO
from pathlib import Path

from matplotlib import rc_context

from tolbench.output.files import write_atomically
from tolbench.output.markup import Templates
from tolbench.report.content import report_content
from tolbench.report.style import RC, Plot
from tolbench.results.files import PLOT_NAMES, PLOTS, REPORT_HTML, REPORT_MARKDOWN
from tolbench.results.stored_run import StoredRun

_TEMPLATES = Templates("tolbench.report")
_FORMATS = {"png": {"Software": None}, "pdf": {"CreationDate": None}}


def write_report(folder: str | Path, *, public: bool = False) -> Path:
    """Write the plots and reports of a results folder.

    Args:
        folder: The results folder.
        public: Leave out every solver whose licence bars publishing its results.

    Returns:
        The path of report.html.

    Raises:
        InputError: The folder is missing or damaged.
        OSError: A file cannot be written.
    """
    run = StoredRun.open(folder)
    with rc_context(RC):
        content = report_content(run.public() if public else run)
        images = _save_plots(content.plots, run.folder / PLOTS)
    page = _TEMPLATES.render(
        "report.html",
        r=content,
        images=images,
        title=content.manifest.name,
        style=_TEMPLATES.asset("page.css") + _TEMPLATES.asset("cases.css"),
        script=_TEMPLATES.asset("report.js"),
    )
    write_atomically(run.folder / REPORT_MARKDOWN, _TEMPLATES.render("report.md", r=content))
    write_atomically(run.folder / REPORT_HTML, page)
    return run.folder / REPORT_HTML


def _save_plots(plots: list[Plot], folder: Path) -> dict[str, str]:
    folder.mkdir(exist_ok=True)
    # A plot left from a fuller report could show a solver that this one withholds.
    for name in PLOT_NAMES:
        for suffix in _FORMATS:
            (folder / f"{name}.{suffix}").unlink(missing_ok=True)
    images = {}
    for plot in plots:
        for suffix, metadata in _FORMATS.items():
            buffer = BytesIO()
            plot.figure.savefig(buffer, format=suffix, dpi=180, metadata=metadata)
            # The layout is the slow part, and the next format can reuse it.
            plot.figure.set_layout_engine(None)
            write_atomically(folder / f"{plot.name}.{suffix}", buffer.getvalue())
            if suffix == "png":
                images[plot.name] = b64encode(buffer.getvalue()).decode()
    return images
