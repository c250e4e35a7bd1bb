"""Opening a page in the browser, and checking its layout."""

from contextlib import contextmanager

WIDTHS = (390, 1280)
"""Those of a phone and of a laptop, in pixels."""


_OVERLAPPING_LABELS = """[...document.querySelectorAll("svg")].flatMap((drawing) => {
    const labels = [...drawing.querySelectorAll("text")].filter((text) => text.checkVisibility());
    const overlap = (first, second) => {
        const [a, b] = [first, second].map((text) => text.getBoundingClientRect());
        const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
        const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
        // A box is taller than its letters, so two lines of text may share two pixels.
        return across > 0 && down > 2;
    };
    return labels.flatMap((first, i) => labels.slice(0, i)
        .filter((second) => overlap(first, second))
        .map((second) => [first.textContent, second.textContent]));
})"""


@contextmanager
def opened(browser, path):
    """The test fails on any console message, error or further request."""
    page = browser.new_page(viewport={"width": 1280, "height": 768})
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
    assert not page.locator(".scroll").evaluate_all(
        "(boxes) => boxes.some((box) => box.scrollWidth > box.clientWidth + 1)"
    )
    outside = """[...document.querySelectorAll("svg text")].filter((text) => {
        const [inner, outer] = [text, text.ownerSVGElement].map((e) => e.getBoundingClientRect());
        return inner.width && (inner.left < outer.left - 1 || inner.right > outer.right + 1);
    }).map((text) => text.textContent)"""
    assert page.evaluate(outside) == []
    assert page.evaluate(_OVERLAPPING_LABELS) == []
