import pytest

from caiso_mpm.sources.refusals import DamagedFileError, OasisReplyError, ThrottledError
from tests.sources.samples import DISPATCH, oasis_xml, xml_price, xml_report, zipped


def test_an_error_reply_under_a_reports_name_carries_its_code(extracts):
    error = "<m:ERROR><m:ERR_CODE>1004</m:ERR_CODE><m:ERR_DESC>Too long</m:ERR_DESC></m:ERROR>"
    with pytest.raises(OasisReplyError, match="Too long") as caught:
        extracts(zipped({"PRC_LMP_DAM.csv": oasis_xml(error)}))
    assert caught.value.code == 1004


@pytest.mark.parametrize(("name", "code"), [("no_data_1000", 1000), ("INVALID_REQUEST", 1001)])
def test_real_error_replies_carry_their_codes(shared, extracts, name, code):
    with pytest.raises(OasisReplyError) as caught:
        extracts((shared / f"data/oasis/errors/{name}.xml").read_bytes())
    assert caught.value.code == code


def test_a_throttle_page_is_told_from_other_pages(refusal):
    page = "<html><body><p>{}</p></body></html>"
    assert "Wait" in refusal(page.format("Acceptable Use Policy Violation"), kind=ThrottledError)
    assert "a web page" in refusal(page.format("502 Bad Gateway"))


def test_a_zip_cut_off_anywhere_is_refused_as_damaged(refusal):
    whole = zipped({"a.csv": DISPATCH})
    for size in range(4, len(whole), 7):
        assert "cut off or damaged" in refusal(whole[:size], kind=DamagedFileError)


def test_a_changed_digit_deep_in_a_member_is_refused_as_damaged(refusal):
    content = zipped({"a.csv": DISPATCH * 2000}, compression=0).replace(b"1234.5", b"1234.6")
    assert "CRC" in refusal(content, kind=DamagedFileError)


def test_cut_off_xml_is_refused_as_damaged(refusal):
    whole = oasis_xml(xml_report("PRC_LMP", xml_price("LMP_PRC", 5)))
    assert "cut off or damaged" in refusal(whole[:-20], kind=DamagedFileError)
