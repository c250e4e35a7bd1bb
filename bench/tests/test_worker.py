import os
import signal

import pytest

from tolbench.runtime.worker import Worker, WorkerDied, WorkerHung


def _cut_off_while_answering(signal_number):
    """Send the start of a reply, as a worker does that is stopped in the middle of one."""

    def task():
        import multiprocessing.connection as connection

        def send_half(self, buffer):
            os.write(self.fileno(), len(buffer).to_bytes(4, "big") + bytes(buffer)[:2])
            os.kill(os.getpid(), signal_number)

        connection.Connection._send_bytes = send_half

    return task


@pytest.mark.parametrize(
    ("signal_number", "loss", "patience"),
    [(signal.SIGKILL, WorkerDied, 60), (signal.SIGSTOP, WorkerHung, 1)],
)
def test_a_worker_lost_in_mid_reply_is_replaced(signal_number, loss, timeout):
    with Worker() as worker:
        first = worker.call(os.getpid, timeout=60)
        with pytest.raises(loss):
            worker.call(_cut_off_while_answering(signal_number), timeout=timeout)
        assert worker.call(os.getpid, timeout=60) != first


def test_an_exception_comes_back_and_the_worker_lives():
    with Worker() as worker:
        first = worker.call(os.getpid, timeout=60)
        with pytest.raises(ValueError, match="invalid literal"):
            worker.call(int, "x", timeout=60)
        assert worker.call(os.getpid, timeout=60) == first
