"""The processes on which a study examines its models."""

import os
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context


def quiet_pool():
    """Two workers, whose solvers cannot print into the study's output."""
    return ProcessPoolExecutor(2, get_context("spawn"), _silence)


def _silence():
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
