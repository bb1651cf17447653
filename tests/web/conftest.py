import pytest

from tests.support.browsers import chromium, open_console


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def console(browser):
    yield lambda url, **options: open_console(browser, url, **options)
    for context in browser.contexts:
        context.close()
