import made
import pytest

from slrarc.archive.jobs.fit import fit
from slrarc.archive.jobs.ingest import ingest
from slrarc.archive.store.connection import open_archive


@pytest.fixture(scope="session")
def simulated_files(tmp_path_factory):
    """Two weeks of LAGEOS-1 and one of LAGEOS-2, from an Earth that differs from the a priori one."""
    folder = tmp_path_factory.mktemp("simulated")
    for sphere, week in ((made.LAGEOS1, 0), (made.LAGEOS1, 1), (made.LAGEOS2, 0)):
        made.write_crd(folder / f"{sphere.name}_{week}.np2", made.passes(sphere, week, made.other_earth))
    return folder


@pytest.fixture(scope="session")
def fitted_url(server, simulated_files):
    url = server.url(server.new_database())
    with open_archive(url) as archive:
        ingest(archive, [simulated_files])
        fit(archive)
    return url


@pytest.fixture
def fitted(server, fitted_url):
    with open_archive(server.copy_of(fitted_url)) as archive:
        yield archive


@pytest.fixture
def put(tmp_path):
    def write(name, content):
        path = tmp_path / "in" / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
