"""What to do next travels as data, from the scan's process to whoever watches it."""

import json

import pytest
from benches import until, write_scan
from live_scans import stop_at

from apertura.campaigns import Campaign, InputError, OperatorNeeded


def test_an_error_and_the_status_name_the_next_step_and_still_read_whole(tmp_path, bench):
    campaign = Campaign(write_scan(tmp_path, bench))
    with pytest.raises(InputError, match=r"campaign\. Start one with: apertura run$") as refused:
        campaign.scan.pause()
    assert refused.value.next_step == "start"
    stop_at(campaign, 3)
    status = campaign.scan.status()
    assert (status.cause, status.next_step) == ("Scan stopped as asked. 3 of 20 points are saved.", "resume")
    assert status.message == f"{status.cause} Continue with: apertura resume"


def test_the_need_for_a_reference_reaches_another_process_with_its_flags(tmp_path, bench):
    scan = Campaign(write_scan(tmp_path, bench, scanner={"home": None})).scan
    scan.start()
    until(lambda: not scan.status().running)
    status = scan.status()
    error = scan.failure(status)
    assert isinstance(error, OperatorNeeded)
    assert (error.cause, error.next_step) == ("The scanner's position is not known.", "reference")
    assert str(error) == status.message
    assert "--home X,Z" in status.message


def test_the_message_of_an_earlier_release_is_shown_as_it_is(tmp_path, bench):
    campaign = Campaign(write_scan(tmp_path, bench))
    stop_at(campaign, 3)
    (tmp_path / "data/scan/state.json").write_text(json.dumps({"state": "stopped", "message": "Old words."}))
    status = campaign.scan.status()
    assert (status.message, status.cause, status.next_step) == ("Old words.", "Old words.", "")
