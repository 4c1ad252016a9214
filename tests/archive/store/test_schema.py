from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import text

from slrarc import migrations
from slrarc.archive.store.connection import open_archive
from slrarc.archive.store.errors import ArchiveError
from slrarc.archive.store.tables import metadata

WEATHER = "wavelength_nm pressure_hpa temperature_k humidity_pct"
PROMISED = {
    "passes": "pass_id satellite station kind start_utc end_utc n_points",
    "normal_points": f"pass_id satellite station origin mjd second_of_day time_of_flight_s {WEATHER}",
    "full_rate": f"pass_id satellite station mjd second_of_day time_of_flight_s {WEATHER}",
    "arcs": "arc_id satellite start_utc end_utc n_points n_used rms_m",
    "residuals": "arc_id pass_id satellite station mjd second_of_day residual_m used",
    "pass_quality": "pass_id satellite station start_utc range_bias_m time_bias_s precision_m verdict",
    "eop_estimates": "solution mjd xp_mas yp_mas lod_ms xp_sigma_mas yp_sigma_mas lod_sigma_ms",
    "station_estimates": "solution station mjd x_m y_m z_m x_sigma_m y_sigma_m z_sigma_m",
}


def test_the_views_have_their_promised_columns(archive, rows):
    for view, columns in PROMISED.items():
        statement = (
            f"SELECT column_name FROM information_schema.columns WHERE table_name = '{view}' ORDER BY ordinal_position"
        )
        assert [name for (name,) in rows(archive, statement)][: len(columns.split())] == columns.split()


def test_every_table_view_and_column_has_a_comment(archive, rows):
    statement = """
        SELECT relname, attname FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid AND attnum > 0
        WHERE relnamespace::regnamespace::text IN ('public', 'store') AND relkind IN ('r', 'p', 'v')
            AND relname <> 'alembic_version'
            AND (col_description(attrelid, attnum) IS NULL OR obj_description(attrelid, 'pg_class') IS NULL)
    """
    assert rows(archive, statement) == []


def test_the_migrations_make_the_tables_that_the_code_expects(archive):
    options = {"include_schemas": True, "version_table_schema": "store"}
    with archive.transaction() as connection:
        assert compare_metadata(MigrationContext.configure(connection, opts=options), metadata) == []
    scripts = ScriptDirectory(str(Path(migrations.__file__).parent))
    assert tuple(own.revision for own in scripts.walk_revisions())[::-1] == migrations.REVISIONS


def test_an_archive_newer_than_the_code_is_refused(archive, url):
    with archive.transaction() as connection:
        connection.execute(text("UPDATE store.alembic_version SET version_num = '9999'"))
    with pytest.raises(ArchiveError, match=r"revision 9999.*upgrade slrarc"), open_archive(url):
        pass
