from aisdata.model.crc import CrcAlgorithm
from aisdata.workflow import selftest
from tests.office import aisdata


def test_the_selftest_passes_and_gives_versions():
    ran = aisdata("selftest", "--json")
    assert [check for check in ran.json["checks"] if not check["ok"]] == []
    assert (ran.status, {"aisdata", "Python", "PROJ"} <= set(ran.json["versions"])) == (0, True)


def test_the_selftest_fails_a_copy_that_is_broken(monkeypatch):
    monkeypatch.setattr("aisdata.model.crc.CRC_32Q", CrcAlgorithm("wrong", 0x104C11DB7))
    monkeypatch.setattr("aisdata.workflow.keying.settlement.reading_texts", lambda _: {})
    monkeypatch.setattr(selftest, "run_demo", None)
    ran = aisdata("selftest")
    assert ran.status == 1
    for words in ("CRC-32Q of 123456789", "Of 26 slips", "The whole job"):
        assert f"FAILED  {words}" in ran.out
