"""What test_pool.py runs in workers."""

import ctypes
import operator
import os
import signal
import subprocess
import sys

from tolbench.runtime.pool import Pool


def cut_off_while_answering(signal_number):
    def send_half(pipe, message):
        pipe.write(len(message).to_bytes(8) + message[:2])
        pipe.flush()
        os.kill(os.getpid(), signal_number)

    sys.modules["__main__"].send = send_half


def die_at_first(path, deaths):
    with path.open("a") as tries:
        tries.write(".")
    if path.stat().st_size <= deaths:
        os.kill(os.getpid(), signal.SIGKILL)
    return path.stat().st_size


def start_a_child(path, then):
    with open(path, "a") as pids:
        print(subprocess.Popen(["sleep", "600"]).pid, file=pids)
    if then == "hang":
        ctypes.PyDLL(None).sleep(600)  # Holds the GIL, as a native solver may.
    os.kill(os.getpid(), signal.SIGKILL)


def add_in_a_pool(a, b):
    with Pool() as pool:
        return pool.call(operator.add, a, b, timeout=60)
