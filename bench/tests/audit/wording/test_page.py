import json
import re

import pytest

from browsing import WIDTHS, assert_fits, opened
from support import DATA, tolbench, write
from tolbench import (
    audit_file,
)
from tolbench_solvers.formats import read_lp, write_mps

SCRIPT = "<script>oops()</script>"


@pytest.mark.parametrize("command", ["audit", "check"])
def test_a_models_page_shows_its_names_as_text(browser, command, tmp_path):
    text = (DATA / "solutions/leak.lp").read_text()
    model = read_lp(text)
    named = [v._replace(name=f"<img/src=x/onerror=alert(1)>{v.name}&amp;") for v in model.variables]
    model = model._replace(
        variables=tuple(named), rows=tuple(r._replace(name=SCRIPT + r.name) for r in model.rows)
    )
    source = write(tmp_path / "<i>.mps", write_mps(model, keep_names=True))
    out = tmp_path / "p.html"
    if command == "check":
        values = dict(zip([v.name for v in named], [0, 1, 0, 0, 0], strict=True))
        solution = write(tmp_path / "a.json", json.dumps(values))
        tolbench("check", source, solution, "--html", out, status=1)
    else:
        audit_file(source, solvers=["highs"], html=out)
    with opened(browser, out) as page:
        assert page.inner_text("h1").endswith("<i>.mps")
        assert re.search("WRONG|EXPOSED", page.inner_text(".verdict"))
        assert page.locator("img, script").count() == 0
        assert page.locator(".number-line").count() == 2
        assert page.inner_text(".diff del").startswith(f"- {SCRIPT}")
        assert page.inner_text(".diff ins").startswith(f"+ {SCRIPT}")
        for width in WIDTHS:
            assert_fits(page, width)
