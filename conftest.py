import pytest
from hypothesis import settings

pytest.register_assert_rewrite("tolbench_solvers.conformance")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
