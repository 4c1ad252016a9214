import gzip
import json
import subprocess
import sys

import made
from made import seasat, tape


def test_a_dry_run_lists_findings_and_makes_no_archive(slrarc, tmp_path):
    (tmp_path / "a").write_text(made.crd().replace("980.0", "650.0"))
    ran = slrarc("ingest", "--dry-run", "a")
    assert (ran.status, "a, line 4: pressure_hpa is 650" in ran.err, "[weather_range]" in ran.err) == (0, True, True)
    (tmp_path / "b").write_text(tape(seasat(), seasat(day=367)))
    ran = slrarc("ingest", "--dry-run", "b")
    assert (ran.status, "error: b, line 2, columns 19-21: day of year is 367" in ran.err) == (1, True)
    assert not (tmp_path / "default-archive").exists()


def test_standard_input_comes_back_as_it_was(url):
    command = [sys.executable, "-m", "slrarc.cli", "--archive", url]
    content = gzip.compress(tape(seasat()).encode("cp037"))
    subprocess.run([*command, "ingest", "-"], input=content, check=True, capture_output=True)
    assert subprocess.run([*command, "export", "original", "1"], capture_output=True).stdout == content


def test_holdings_findings_and_verification(slrarc, url, tmp_path, monkeypatch):
    monkeypatch.setenv("SLRARC_ARCHIVE", url)
    shots = (seasat(36000 + k, day=day) for day in (30, 33) for k in range(20))
    (tmp_path / "a").write_text(tape(*shots, seasat(day=367)) + "\n")
    (tmp_path / "b").write_text(made.crd())
    assert slrarc("ingest", "a", "b").status == 1
    found = slrarc("sql", "SELECT file, line, first_column FROM findings WHERE severity = 'fault'", "--format", "csv")
    assert found.out.split()[1:] == ["a,41,19"]
    first, second = json.loads(slrarc("passes", "--by", "station", "--format", "json").out)
    assert list(first.values())[:8] == [7090, "", 115.35, -29.05, 2, 40, 2, 30.0]
    assert list(second.values())[-4:] == [1, 2, 1, 0.6]
    assert slrarc("passes", "--by", "month").out.splitlines()[-1].split()[:3] == ["total", "2", "40"]
    assert len(json.loads(slrarc("passes", "--kind", "full-rate", "--from", "1984-02-01", "--format", "json").out)) == 1
    assert slrarc("verify").out == "2 files and 3 passes checked: no problems.\n"
    assert slrarc("export", "crd", "out.crd").status == 2
    assert slrarc("export", "original", "c").status == 1
