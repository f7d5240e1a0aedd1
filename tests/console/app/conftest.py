import pytest

from apertura.campaigns import Campaign


@pytest.fixture(autouse=True)
def no_scan_is_left_running(tmp_path):
    yield
    for state in tmp_path.rglob("data/scan/state.json"):
        Campaign(state.parents[2]).scan._ask("stop")
