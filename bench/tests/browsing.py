"""Opening a page in the browser, and checking its layout."""

from contextlib import contextmanager

WIDTHS = (375, 1366)
"""Those of a phone and of a laptop, in pixels."""


@contextmanager
def opened(browser, path):
    """The test fails on any console message, error or further request."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    events = []
    for event in ("console", "pageerror", "dialog", "request"):
        page.on(event, lambda what: events.append(getattr(what, "url", str(what))))
    address = path.as_uri()
    page.goto(address)
    yield page
    page.close()
    assert [event for event in events if not event.startswith("data:")] == [address]


def assert_fits(page, width):
    page.set_viewport_size({"width": width, "height": 768})
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    outside = """[...document.querySelectorAll("svg text")].filter((text) => {
        const [inner, outer] = [text, text.ownerSVGElement].map((e) => e.getBoundingClientRect());
        return inner.width && (inner.left < outer.left - 1 || inner.right > outer.right + 1);
    }).map((text) => text.textContent)"""
    assert page.evaluate(outside) == []
