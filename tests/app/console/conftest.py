import pytest

from support.console import Technician, open_browser


@pytest.fixture(scope="module")
def browser():
    with open_browser() as browser:
        yield browser


@pytest.fixture
def technician(browser):
    technician = Technician(browser)
    yield technician
    technician.page.context.close()
    assert not technician.errors
