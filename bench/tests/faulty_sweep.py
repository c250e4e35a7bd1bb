"""A sweep on the plugin solver, whose faults the environment controls."""

from support import PLUGIN

SLOW = PLUGIN | {"FAULTY_DELAY": "0.002"}


def sweep_line(suite, out):
    return "sweep", suite, "--out", out, "--solver", "faulty", "--workers", 2, "--no-report"
