import made


def test_run_forms_points_and_a_pass_can_be_reviewed(slrarc, url, tmp_path, monkeypatch):
    monkeypatch.setenv("SLRARC_ARCHIVE", url)
    ran = slrarc("run", made.write_crd(tmp_path / "shots", made.shot_passes()))
    assert (ran.status, f"{len(made.shot_passes())} formed" in ran.err) == (0, True)
    ran = slrarc(
        "normal-points", "--pass", 1, "--method", "potsdam", "--reject", "3-9", "--protocol", "--plot", "one.png"
    )
    assert ran.status == 0
    assert "Left out beforehand, by flags, edits or for being too few: 7" in ran.out
    assert "Outlier test, circular orbit" in ran.out
    assert (tmp_path / "one.png").stat().st_size > 10_000
    assert slrarc("sql", "SELECT stale FROM arcs", "--format", "csv").out == "stale\ntrue\n"
    assert slrarc("normal-points", "--reject", "3").status == 2
    assert slrarc("normal-points", "--pass", 1, "--keep", "x").status == 1
    assert slrarc("normal-points", "--station", 1).status == 1
