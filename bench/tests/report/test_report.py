import json
import re
import shutil
from contextlib import contextmanager

import numpy
import pytest

from support import DATA, SMALL, missing, refusal, rewrite, rows, tolbench, write
from tolbench import audit_file, publish, run_sweep, write_report
from tolbench.output.markup import markdown_text
from tolbench.report import failures
from tolbench.report.wording import ranking
from tolbench.results.frame import load_frame
from tolbench.results.profiles import Profile
from tolbench.results.reader import read_records
from tolbench.results.solver_statistics import shared_cases, solver_statistics
from tolbench.results.stored_run import StoredRun
from tolbench_solvers.formats import read_lp, write_mps

SCRIPT, FORMULA = "<script>oops()</script>", "=1+1"
WIDTHS = (375, 1366)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    path = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
    if path is None:
        missing("neither chromium nor google-chrome is on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[*QUIET, "--disable-quic"])


@contextmanager
def opened(browser, path):
    """The test fails on any console message, error or further request."""
    page, events = browser.new_page(viewport={"width": 1366, "height": 768}), []
    for event in ("console", "pageerror", "dialog", "request"):
        page.on(event, lambda what: events.append(getattr(what, "url", str(what))))
    address = path.as_uri()
    page.goto(address)
    yield page
    page.close()
    assert [event for event in events if not event.startswith("data:")] == [address]


@pytest.fixture
def page(browser, swept):
    with opened(browser, swept[0] / "report.html") as page:
        yield page


def column(page, position):
    return page.locator(f"#failures .facts td:nth-child({position})").all_inner_texts()


def assert_fits(page, width):
    page.set_viewport_size({"width": width, "height": 768})
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    outside = """[...document.querySelectorAll("svg text")].filter((text) => {
        const [inner, outer] = [text, text.ownerSVGElement].map((e) => e.getBoundingClientRect());
        return inner.width && (inner.left < outer.left - 1 || inner.right > outer.right + 1);
    }).map((text) => text.textContent)"""
    assert page.evaluate(outside) == []


def test_the_problem_and_the_answer_are_on_the_first_screen(page):
    assert page.locator("#problem svg circle.value").count() == 1
    assert page.locator("#answer thead th").all_inner_texts() == ["Gurobi", "HiGHS", "SCIP"]
    box = page.locator("#answer table").bounding_box()
    assert box["y"] + box["height"] <= 768
    assert "are not ranked: that takes 6 domains, not 2" in page.inner_text("#findings")
    assert page.evaluate("[...document.images].every((image) => image.naturalWidth)")


def test_each_finding_is_listed_once_and_they_cover_every_failure(page, swept):
    cards = page.locator("#distinct section")
    heads = [
        (c.locator("h3").text_content(), c.locator("p").first.text_content()) for c in cards.all()
    ]
    assert len(heads) == len(set(heads))
    counts = re.findall(r"([\d,]+) on ", " ".join(counts for _, counts in heads))
    failed = [r for r in rows(swept[0]) if r["verdict"] not in ("correct", "ambiguous")]
    assert sum(int(count.replace(",", "")) for count in counts) == len(failed)
    assert cards.locator("svg").count() == cards.locator("code").count() == len(heads)


@pytest.mark.parametrize("width", WIDTHS)
def test_the_report_fits(page, width):
    assert_fits(page, width)
    boxes = [cell.bounding_box() for cell in page.locator("#answer td[data-solver]").all()]
    assert max(box["x"] + box["width"] for box in boxes) <= width


@pytest.mark.parametrize("command", ["audit", "check"])
def test_a_models_page_shows_its_names_as_text(browser, command, tmp_path):
    text = (DATA / "solutions/leak.lp").read_text()
    model = read_lp(text)
    named = [v._replace(name=f"<img/src=x/onerror=alert(1)>{v.name}&amp;") for v in model.variables]
    model = model._replace(
        variables=tuple(named), rows=tuple(r._replace(name=SCRIPT + r.name) for r in model.rows)
    )
    source, out = (
        write(tmp_path / "<i>.mps", write_mps(model, keep_names=True)),
        tmp_path / "p.html",
    )
    if command == "check":
        values = dict(zip([v.name for v in named], [0, 1, 0, 0, 0], strict=True))
        tolbench(
            "check", source, write(tmp_path / "a.json", json.dumps(values)), "--html", out, status=1
        )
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


def test_the_report_reads_the_cases_once(results, monkeypatch):
    rewrite(results, lambda row: row | {"verdict": "misclassified"})
    calls, read = [], StoredRun.records
    monkeypatch.setattr(StoredRun, "records", lambda run: calls.append(run) or read(run))
    assert 'id="above-bound"' in write_report(results).read_text()
    assert len(calls) == 1


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        ([10] * 8, "HiGHS passes from a smaller ε than SCIP (10×). That survives"),
        ([1000, 0.5, 1, 1, 0.3, 1, 2, 0.1], "no ranking of the solvers survives"),
        ([1] * 8, "no ranking of the solvers survives"),
        ([10] * 5, "not ranked"),
    ],
)
def test_a_ranking_is_given_only_where_it_survives_resampling(second, expected):
    table = numpy.array([[1e-3, 1e-3 * ratio] for ratio in second])
    assert expected in ranking(Profile("default", "hull", ["highs", "scip"], table, 0))


def test_seeds_repeat_cases_and_the_report_says_how_much_was_chance(tmp_path):
    suite = write(tmp_path / "s.toml", f"seeds = [1, 2]\n{SMALL}")
    folder = run_sweep(suite, tmp_path / "out", solvers=["highs"], report=False).folder
    cases = rows(folder)
    assert [row["setting"] for row in cases[::10]] == [
        "default",
        "default, seed 1",
        "default, seed 2",
    ]
    rewrite(folder, lambda row: row | {"verdict": "timeout" if row == cases[-1] else "correct"})
    write_report(folder)
    assert "another seed changed 1 of 10 (10.0%) on HiGHS" in (folder / "report.md").read_text()


def test_the_report_says_when_the_safe_eps_lies_below_all_that_ran(tmp_path):
    suite = 'formulations = ["gap"]\nprobes = ["pinned"]\neps = [0.5]\n'
    run_sweep(write(tmp_path / "s.toml", suite), tmp_path / "out", solvers=["highs"])
    assert "not tested below 0.5" in (tmp_path / "out/report.md").read_text()


def test_the_headline_counts_cases_that_other_solvers_did_not_run(results):
    def change(row):
        if row["eps"] != "1.0":
            return row
        return row | {"verdict": "crash"} if row["solver"] == "highs" else None

    rewrite(results, change)
    crashes = sum(row["verdict"] == "crash" for row in rows(results))
    assert f"Cases with no answer: {crashes} on HiGHS" in write_report(results).read_text()


def test_filtering(page, swept):
    page.select_option("select[data-field=solver]", "SCIP")
    page.select_option("select[data-field=verdict]", "misclassified")
    wanted = [r for r in rows(swept[0]) if (r["solver"], r["verdict"]) == ("scip", "misclassified")]
    assert f"of {len(wanted)} matching" in page.inner_text("#count")
    assert (set(column(page, 1)), set(column(page, 5))) == ({"SCIP"}, {"misclassified"})
    page.click("#more")
    assert len(column(page, 1)) > 10
    page.fill("#search", wanted[0]["case_id"])
    assert page.inner_text("#failures code").startswith(f"tolbench repro . {wanted[0]['case_id']} ")


def test_sorting_is_numeric_and_reverses(page):
    page.fill("#search", "gap, misclassified")
    seen = []
    for descending in (False, True):
        page.click("th[data-field=gap_over_tau] button")
        seen.append([float(text.replace(",", "")) for text in column(page, 4)])
        assert seen[-1] == sorted(seen[-1], reverse=descending)
    assert seen[0][0] < seen[1][0]


@pytest.mark.parametrize("name", [SCRIPT, FORMULA])
def test_a_hostile_setting_name_is_shown_as_text(page, name):
    page.select_option("select[data-field=setting]", name)
    assert set(column(page, 2)) == {name}
    assert name in page.locator("table.grid th").all_inner_texts()


def test_hostile_names_stay_text_in_csv_and_markdown(swept):
    folder, _ = swept
    for path in folder.glob("*.csv"):
        assert not any(row["setting"].startswith("=") for row in rows(path)), path
    assert {r.setting for r in read_records(folder / "cases.csv")} == {"default", SCRIPT, FORMULA}
    assert "<script" not in (folder / "report.md").read_text()


@pytest.mark.parametrize(
    "text", ["a|b", "[x](y)", "*a* _b_ `c`", "<b>&amp;", "![i](j)", "~~s~~", "a\\"]
)
def test_markdown_renders_users_text_literally(text):
    from markdown_it import MarkdownIt

    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"])
    cell = parser.parse(f"| {markdown_text(text)} | b |\n|---|---|")[4]
    assert [(token.type, token.content) for token in cell.children] == [("text", text)]


def test_solvers_are_compared_on_shared_cases_only(swept):
    frame = load_frame(StoredRun.open(swept[0]).records(), "")
    mine = [r for r in rows(swept[0]) if r["solver"] == "scip" and r["encoding"] != "indicator"]
    wrong = ("misclassified", "suboptimal", "false_feasible", "false_infeasible")
    assert solver_statistics("scip", shared_cases(frame)).wrong == (
        sum(row["verdict"] in wrong for row in mine),
        len(mine),
    )


def test_a_long_failure_table_says_what_it_left_out(results, monkeypatch):
    monkeypatch.setattr(failures, "MOST_LISTED", 40)
    page = write_report(results).read_text()
    data = json.loads(re.search(r'id="data">(.*?)</script>', page)[1])
    incorrect = rows(results / "misclassified.csv")
    assert f"leaves out {len(incorrect) - 40:,} of" in page
    assert {(row[1].lower(), row[3]) for row in data["rows"]} == {
        (r["solver"], r["verdict"]) for r in incorrect
    }


def test_a_failure_above_the_bound_is_prominent(results):
    def spoil(row):
        wide = (row["solver"], row["formulation"], row["eps"]) == ("highs", "gap", "1.0")
        return row | {"verdict": "misclassified"} if wide and row["expected"] else row

    rewrite(results, spoil)
    assert 'id="above-bound"' in write_report(results).read_text()
    assert "failed above the derived bound, on HiGHS" in (results / "report.md").read_text()


def mentions(folder, word, pattern="*"):
    files = (path for path in folder.rglob(pattern) if path.suffix not in (".png", ".pdf", ""))
    return [
        path.name for path in files if word in re.sub(r"base64,\S+", "", path.read_text()).lower()
    ]


def test_a_public_report_withholds_gurobi(results):
    before = {path: path.read_bytes() for path in (results / "plots").iterdir()}
    assert sorted(mentions(results, "gurobi", "report.*")) == ["report.html", "report.md"]
    tolbench("report", results, "--public")
    assert mentions(results, "gurobi", "report.*") == []
    assert "licence bars publishing" in (results / "report.md").read_text()
    assert all(path.read_bytes() != old for path, old in before.items())


def test_a_published_folder_is_whole_and_withholds_gurobi(swept, tmp_path):
    out = publish(swept[0], tmp_path / "public")
    assert mentions(out, "gurobi") == []
    assert rows(out) == [row for row in rows(swept[0]) if row["solver"] != "gurobi"]
    tolbench("compare", out, swept[0])
    assert "--overwrite" in refusal("publish", swept[0], "--out", out)
    assert "of its own" in refusal("publish", out, "--out", out, "--overwrite")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("run.json", "{", "run.json: not valid JSON"),
        ("run.json", '{"format_version": 2}', "format_version is 2"),
        ("run.json", '{"format_version": 1}', "run.json: name"),
        ("cases.csv", "a,b\n1,2\n", "cases.csv, line 1: the header has no column case_id"),
    ],
)
def test_a_damaged_folder_is_refused(results, name, text, message):
    (results / name).write_text(text)
    assert message in refusal("report", results)


def test_a_run_stopped_before_its_first_row_still_gets_a_report(results):
    manifest = json.loads((results / "run.json").read_text())
    (results / "run.json").write_text(json.dumps(manifest | {"complete": False}))
    (results / "cases.csv").unlink()
    assert "unfinished: it holds 0 of" in write_report(results).read_text()
    assert list((results / "plots").iterdir()) == []
