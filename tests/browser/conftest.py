import pytest
from playwright.sync_api import expect

from benchmarks import harness

expect.set_options(timeout=20_000)

DESKTOP = {"width": 1366, "height": 768}


@pytest.fixture(scope="session")
def browser():
    if not harness.find_chromium():
        pytest.skip(harness.NO_CHROMIUM)
    with harness.chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def site(browser):
    with harness.dashboard() as server:
        yield server.url


@pytest.fixture
def new_page(browser, site):
    """Opens pages that fail the test if they log an error or reach beyond this machine."""
    contexts, faults = [], []

    def note_error(message):
        # The browser itself logs each refused request, which is how the server answers a bad value.
        if message.type == "error" and not any(f"status of {code}" in message.text for code in (400, 503)):
            faults.append(message.text)

    def note_request(request):
        if not request.url.startswith(("http://127.0.0.1:", "data:", "blob:", "file:", "about:")):
            faults.append(f"request to {request.url}")

    def open_page(**options):
        context = browser.new_context(**{"viewport": DESKTOP, "base_url": site} | options)
        context.on("console", note_error)
        context.on("weberror", lambda error: faults.append(error.error.stack))
        context.on("request", note_request)
        contexts.append(context)
        return context.new_page()

    open_page.faults = faults
    yield open_page
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture
def page(new_page):
    return new_page()
