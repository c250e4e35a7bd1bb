"""The names in a results folder."""

MANIFEST = "run.json"
CASES = "cases.csv"
NOT_CORRECT = "misclassified.csv"
SUMMARY = "summary.csv"
THRESHOLDS = "thresholds.csv"
ABOVE_BOUND = "above_bound.csv"
HISTORY = "history.csv"
PLOTS = "plots"
PLOT_NAMES = (
    "profile",
    "profile_settings",
    "rate",
    "band_map",
    "domain",
    "staged",
    "confusion",
    "bound",
    "history",
)
MODELS = "models"
FINDS = "finds"
BUG_REPORT_FILES = (
    "README.md",
    "find.json",
    "model.lp",
    "model.mps",
    "parameters.json",
    "repro.py",
    "witness.json",
)
"""What each folder in finds/ may hold."""
REPORT_HTML = "report.html"
REPORT_MARKDOWN = "report.md"
JOURNAL = ".journal"
LOCK = ".lock"
ARCHIVE = "archive"

# The manifest is last, so that a folder half cleared is still known for what it is.
OURS = (
    REPORT_HTML,
    REPORT_MARKDOWN,
    PLOTS,
    HISTORY,
    ABOVE_BOUND,
    THRESHOLDS,
    SUMMARY,
    NOT_CORRECT,
    MODELS,
    FINDS,
    JOURNAL,
    CASES,
    MANIFEST,
)
