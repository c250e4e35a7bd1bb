"""report.html, as a browser shows it."""

import re

import pytest

from browsing import WIDTHS, assert_fits, opened
from support import rows

SCRIPT = "<script>oops()</script>"
FORMULA = "=1+1"


@pytest.fixture
def page(browser, swept):
    with opened(browser, swept[0] / "report.html") as page:
        yield page


def column(page, position):
    return page.locator(f"#failures .facts td:nth-child({position})").all_inner_texts()


def test_the_problem_and_the_answer_are_on_the_first_screen(page):
    assert page.locator("#problem svg circle.value").count() == 1
    assert page.locator("#answer thead th").all_inner_texts() == ["Gurobi", "HiGHS", "SCIP"]
    box = page.locator("#answer table").bounding_box()
    assert box["y"] + box["height"] <= 768
    assert "are not ranked: that takes 6 domains, not 2" in page.inner_text("#findings")
    assert "no other big M" in page.inner_text("#answer")
    first_screen = page.inner_text("#problem") + page.inner_text("#advice")
    assert not re.search(r"hull|pulled|pinned|\bC\d|\d{8}", first_screen)
    assert page.evaluate("[...document.images].every((image) => image.naturalWidth)")


def test_each_finding_is_listed_once_and_they_cover_every_failure(page, swept):
    cards = page.locator("#distinct section")
    heads = [
        (c.locator("h3").text_content(), c.locator("p").first.text_content()) for c in cards.all()
    ]
    assert len(heads) == len({title for title, _ in heads})
    counts = re.findall(r"([\d,]+) on ", " ".join(counts for _, counts in heads))
    failed = [r for r in rows(swept[0]) if r["verdict"] not in ("correct", "ambiguous")]
    assert sum(int(count.replace(",", "")) for count in counts) == len(failed)
    assert cards.locator("svg").count() == cards.locator("code").count() == len(heads)


@pytest.mark.parametrize("width", WIDTHS)
def test_the_report_fits(page, width):
    page.evaluate("document.querySelectorAll('details').forEach((fold) => fold.open = true)")
    assert_fits(page, width)
    assert page.locator("#plots figure").count() == page.locator("#plots figcaption").count() > 0
    boxes = [cell.bounding_box() for cell in page.locator("#answer td[data-solver]").all()]
    assert max(box["x"] + box["width"] for box in boxes) <= width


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
    assert name in page.locator("table.grid th").all_text_contents()
