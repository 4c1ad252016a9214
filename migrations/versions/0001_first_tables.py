"""The first tables."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "file",
        sa.Column(
            "file_id",
            sa.BigInteger(),
            sa.Identity(always=False),
            nullable=False,
            comment="Key; later rows have higher ones.",
        ),
        sa.Column("sha256", sa.LargeBinary(), autoincrement=False, nullable=False, comment="Hash of the bytes."),
        sa.Column(
            "name", sa.Text(), autoincrement=False, nullable=False, comment="The name under which it first came."
        ),
        sa.Column("size_bytes", sa.BigInteger(), autoincrement=False, nullable=False, comment="Size as it came."),
        sa.Column(
            "ingested_at",
            sa.DateTime(),
            server_default=sa.text("timezone('UTC'::text, now())"),
            autoincrement=False,
            nullable=False,
            comment="When it was stored, UTC.",
        ),
        sa.CheckConstraint("length(sha256) = 32", name=op.f("file_hash_length")),
        sa.PrimaryKeyConstraint("file_id", name=op.f("file_key")),
        sa.UniqueConstraint("sha256", name=op.f("file_sha256_unique")),
        schema="store",
        comment="An ingested file. It is known by its bytes, not by its name.",
    )
    op.create_table(
        "satellite",
        sa.Column("satellite_id", sa.Integer(), autoincrement=False, nullable=False, comment="ILRS number."),
        sa.Column(
            "name",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="ILRS name, in lower case; the number where no name is known.",
        ),
        sa.PrimaryKeyConstraint("satellite_id", name=op.f("satellite_key")),
        schema="store",
        comment="A target.",
    )
    op.create_table(
        "solution",
        sa.Column(
            "solution_id",
            sa.BigInteger(),
            sa.Identity(always=False),
            nullable=False,
            comment="Key; later rows have higher ones.",
        ),
        sa.Column("name", sa.Text(), autoincrement=False, nullable=False, comment="As the user gave it."),
        sa.Column(
            "recipe",
            postgresql.JSONB(astext_type=sa.Text()),
            autoincrement=False,
            nullable=False,
            comment="The options that it was made with.",
        ),
        sa.Column("n_passes", sa.Integer(), autoincrement=False, nullable=False, comment="Passes with weight."),
        sa.Column("n_ranges", sa.Integer(), autoincrement=False, nullable=False, comment="Their ranges."),
        sa.Column(
            "rms_m",
            sa.Double(),
            autoincrement=False,
            nullable=False,
            comment="Of those ranges' residuals after the solution.",
        ),
        sa.Column(
            "satellite_ids",
            sa.ARRAY(sa.Integer()),
            autoincrement=False,
            nullable=False,
            comment="Those whose arcs it takes; empty for all.",
        ),
        sa.Column(
            "last_arc_id",
            sa.BigInteger(),
            autoincrement=False,
            nullable=False,
            comment="The latest arc that the archive then had.",
        ),
        sa.Column(
            "solved_at",
            sa.DateTime(),
            server_default=sa.text("timezone('UTC'::text, now())"),
            autoincrement=False,
            nullable=False,
            comment="When it was stored, UTC.",
        ),
        sa.PrimaryKeyConstraint("solution_id", name=op.f("solution_key")),
        sa.UniqueConstraint("name", name=op.f("solution_name_unique")),
        schema="store",
        comment="A recombination of pass matrices.",
    )
    op.create_table(
        "station",
        sa.Column("station", sa.Integer(), autoincrement=False, nullable=False, comment="Pad number."),
        sa.Column(
            "name", sa.Text(), autoincrement=False, nullable=False, comment="As its first file names it; may be empty."
        ),
        sa.Column(
            "site",
            sa.Text(),
            server_default="",
            autoincrement=False,
            nullable=False,
            comment="The place, as a SINEX file names it; may be empty.",
        ),
        sa.PrimaryKeyConstraint("station", name=op.f("station_key")),
        schema="store",
        comment="A laser station.",
    )
    op.create_table(
        "arc",
        sa.Column(
            "arc_id",
            sa.BigInteger(),
            sa.Identity(always=False),
            nullable=False,
            comment="Key; later rows have higher ones.",
        ),
        sa.Column("satellite_id", sa.Integer(), autoincrement=False, nullable=False, comment="The target."),
        sa.Column("start_mjd", sa.Double(), autoincrement=False, nullable=False, comment="Inclusive, UTC."),
        sa.Column("end_mjd", sa.Double(), autoincrement=False, nullable=False, comment="Exclusive, UTC."),
        sa.Column(
            "standards", sa.Text(), autoincrement=False, nullable=False, comment="The set of models and constants."
        ),
        sa.Column(
            "settings",
            postgresql.JSONB(astext_type=sa.Text()),
            autoincrement=False,
            nullable=False,
            comment="Every model and constant of that set, and the sphere.",
        ),
        sa.Column(
            "estimated",
            sa.ARRAY(sa.Text()),
            autoincrement=False,
            nullable=False,
            comment="What was estimated while the orbit was iterated.",
        ),
        sa.Column(
            "preference",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="Which form of a pass it takes first: station, formed or full_rate.",
        ),
        sa.Column(
            "digest",
            sa.LargeBinary(),
            autoincrement=False,
            nullable=False,
            comment="Hash of all the values that the fit depends on.",
        ),
        sa.Column(
            "software",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="The releases of slrarc and of its packaged models with which the digest last held.",
        ),
        sa.Column(
            "last_model_id",
            sa.BigInteger(),
            autoincrement=False,
            nullable=False,
            comment="The latest model file with which the digest last held; 0 for none.",
        ),
        sa.Column(
            "pass_ids",
            sa.ARRAY(sa.BigInteger()),
            autoincrement=False,
            nullable=False,
            comment="The passes at hand for the fit, those that it left out too; in order.",
        ),
        sa.Column(
            "pass_kinds",
            sa.ARRAY(sa.Text()),
            autoincrement=False,
            nullable=False,
            comment="The parameters of each pass, which follow the arc's in its matrix.",
        ),
        sa.Column(
            "end_state",
            sa.ARRAY(sa.Double()),
            autoincrement=False,
            nullable=False,
            comment="GCRS position in m and velocity in m/s at the end.",
        ),
        sa.Column(
            "n_points", sa.Integer(), autoincrement=False, nullable=False, comment="Ranges that could be modelled."
        ),
        sa.Column("n_used", sa.Integer(), autoincrement=False, nullable=False, comment="Ranges that the fit used."),
        sa.Column("rms_m", sa.Double(), autoincrement=False, nullable=False, comment="Of the used ranges' residuals."),
        sa.Column("iterations", sa.Integer(), autoincrement=False, nullable=False, comment="Of the fit."),
        sa.Column(
            "cold_start",
            sa.Boolean(),
            autoincrement=False,
            nullable=False,
            comment="Whether it began from the ranges alone.",
        ),
        sa.Column(
            "fitted_at",
            sa.DateTime(),
            server_default=sa.text("timezone('UTC'::text, now())"),
            autoincrement=False,
            nullable=False,
            comment="When it was stored, UTC.",
        ),
        sa.CheckConstraint("start_mjd < end_mjd AND n_used BETWEEN 1 AND n_points", name=op.f("arc_extent")),
        sa.ForeignKeyConstraint(["satellite_id"], ["store.satellite.satellite_id"], name=op.f("arc_satellite_id_link")),
        sa.PrimaryKeyConstraint("arc_id", name=op.f("arc_key")),
        sa.UniqueConstraint("satellite_id", "start_mjd", name=op.f("arc_satellite_id_unique")),
        schema="store",
        comment="A fitted orbit. The arcs of a satellite do not overlap; a pass belongs to the one in which it starts.",
    )
    op.create_table(
        "arc_failure",
        sa.Column("satellite_id", sa.Integer(), autoincrement=False, nullable=False, comment="The target."),
        sa.Column("start_mjd", sa.Double(), autoincrement=False, nullable=False, comment="Inclusive, UTC."),
        sa.Column("end_mjd", sa.Double(), autoincrement=False, nullable=False, comment="Exclusive, UTC."),
        sa.Column("reason", sa.Text(), autoincrement=False, nullable=False, comment="Why."),
        sa.ForeignKeyConstraint(
            ["satellite_id"], ["store.satellite.satellite_id"], name=op.f("arc_failure_satellite_id_link")
        ),
        sa.PrimaryKeyConstraint("satellite_id", "start_mjd", name=op.f("arc_failure_key")),
        schema="store",
        comment="An arc that could not be fitted when it was last tried.",
    )
    op.create_table(
        "decoding",
        sa.Column(
            "decoding_id",
            sa.BigInteger(),
            sa.Identity(always=False),
            nullable=False,
            comment="Key; later rows have higher ones.",
        ),
        sa.Column(
            "file_id", sa.BigInteger(), autoincrement=False, nullable=False, comment="The file that this belongs to."
        ),
        sa.Column(
            "options",
            postgresql.JSONB(astext_type=sa.Text()),
            autoincrement=False,
            nullable=False,
            comment="The texts of corrections and of a layout, and a tape's kind, wavelength and release.",
        ),
        sa.Column(
            "decoded_at",
            sa.DateTime(),
            server_default=sa.text("timezone('UTC'::text, now())"),
            autoincrement=False,
            nullable=False,
            comment="When the file was decoded so, UTC.",
        ),
        sa.ForeignKeyConstraint(
            ["file_id"], ["store.file.file_id"], name=op.f("decoding_file_id_link"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("decoding_id", name=op.f("decoding_key")),
        schema="store",
        comment="What a user has stated about how a file is to be decoded. A file's latest row holds, and includes the earlier.",
    )
    op.create_index(op.f("decoding_by_file_id"), "decoding", ["file_id"], unique=False, schema="store")
    op.create_table(
        "download",
        sa.Column("url", sa.Text(), autoincrement=False, nullable=False, comment="Without user and password."),
        sa.Column("file_id", sa.BigInteger(), autoincrement=False, nullable=False, comment="What came last."),
        sa.Column("etag", sa.Text(), nullable=True, comment="As the server sent it."),
        sa.Column("last_modified", sa.Text(), nullable=True, comment="As the server sent it."),
        sa.Column(
            "fetched_at",
            sa.DateTime(),
            server_default=sa.text("timezone('UTC'::text, now())"),
            autoincrement=False,
            nullable=False,
            comment="When the server was last asked, UTC.",
        ),
        sa.ForeignKeyConstraint(["file_id"], ["store.file.file_id"], name=op.f("download_file_id_link")),
        sa.PrimaryKeyConstraint("url", name=op.f("download_key")),
        schema="store",
        comment="An address that has been fetched.",
    )
    op.create_table(
        "eop_estimate",
        sa.Column(
            "solution_id",
            sa.BigInteger(),
            autoincrement=False,
            nullable=False,
            comment="The solution that this belongs to.",
        ),
        sa.Column("mjd", sa.Double(), autoincrement=False, nullable=False, comment="Middle of the interval, UTC."),
        sa.Column("days", sa.Double(), autoincrement=False, nullable=False, comment="Length of the interval."),
        sa.Column("xp_mas", sa.Double(), autoincrement=False, nullable=False, comment="Pole's x."),
        sa.Column("yp_mas", sa.Double(), autoincrement=False, nullable=False, comment="Pole's y."),
        sa.Column(
            "lod_ms",
            sa.Double(),
            autoincrement=False,
            nullable=False,
            comment="Excess length of day, with its zonal tides.",
        ),
        sa.Column("xp_sigma_mas", sa.Double(), autoincrement=False, nullable=False, comment="Standard deviation."),
        sa.Column("yp_sigma_mas", sa.Double(), autoincrement=False, nullable=False, comment="Standard deviation."),
        sa.Column("lod_sigma_ms", sa.Double(), autoincrement=False, nullable=False, comment="Standard deviation."),
        sa.Column("apriori_xp_mas", sa.Double(), autoincrement=False, nullable=False, comment="A priori value."),
        sa.Column("apriori_yp_mas", sa.Double(), autoincrement=False, nullable=False, comment="A priori value."),
        sa.Column("apriori_lod_ms", sa.Double(), autoincrement=False, nullable=False, comment="A priori value."),
        sa.Column("n_passes", sa.Integer(), autoincrement=False, nullable=False, comment="In the interval."),
        sa.Column("n_stations", sa.Integer(), autoincrement=False, nullable=False, comment="In the interval."),
        sa.Column(
            "n_x_passes",
            sa.Integer(),
            autoincrement=False,
            nullable=False,
            comment="Those within 45 degrees of the longitudes 0 and 180.",
        ),
        sa.Column("n_x_stations", sa.Integer(), autoincrement=False, nullable=False, comment="Likewise."),
        sa.Column(
            "offset_days",
            sa.Double(),
            autoincrement=False,
            nullable=False,
            comment="Of the ranges' mean epoch from the middle.",
        ),
        sa.Column("rms_m", sa.Double(), autoincrement=False, nullable=False, comment="Of those ranges' residuals."),
        sa.ForeignKeyConstraint(
            ["solution_id"],
            ["store.solution.solution_id"],
            name=op.f("eop_estimate_solution_id_link"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("solution_id", "mjd", name=op.f("eop_estimate_key")),
        schema="store",
        comment="Total values of pole and length of day, without sub-daily terms.",
    )
    op.create_table(
        "file_chunk",
        sa.Column(
            "file_id", sa.BigInteger(), autoincrement=False, nullable=False, comment="The file that this belongs to."
        ),
        sa.Column("seq", sa.Integer(), autoincrement=False, nullable=False, comment="Place in the file, from 0."),
        sa.Column(
            "stride",
            sa.Integer(),
            autoincrement=False,
            nullable=False,
            comment="The piece's whole records of this length were taken column by column; 1 for as it is.",
        ),
        sa.Column(
            "zstd", sa.LargeBinary(), autoincrement=False, nullable=False, comment="The piece, as one Zstandard frame."
        ),
        sa.CheckConstraint("stride > 0", name=op.f("file_chunk_stride")),
        sa.ForeignKeyConstraint(
            ["file_id"], ["store.file.file_id"], name=op.f("file_chunk_file_id_link"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("file_id", "seq", name=op.f("file_chunk_key")),
        schema="store",
        comment="A file's bytes, in pieces.",
    )
    op.create_table(
        "member",
        sa.Column(
            "member_id",
            sa.BigInteger(),
            sa.Identity(always=False),
            nullable=False,
            comment="Key; later rows have higher ones.",
        ),
        sa.Column(
            "file_id", sa.BigInteger(), autoincrement=False, nullable=False, comment="The file that this belongs to."
        ),
        sa.Column("seq", sa.Integer(), autoincrement=False, nullable=False, comment="Place in the file, from 0."),
        sa.Column(
            "name",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="Name within the file; empty for the file itself.",
        ),
        sa.Column("format", sa.Text(), autoincrement=False, nullable=False, comment="As recognised from the content."),
        sa.Column("role", sa.Text(), autoincrement=False, nullable=False, comment="observations, orbit or model."),
        sa.Column(
            "description", sa.Text(), autoincrement=False, nullable=False, comment="The content, in a few words."
        ),
        sa.CheckConstraint("role IN ('observations', 'orbit', 'model')", name=op.f("member_role")),
        sa.ForeignKeyConstraint(
            ["file_id"], ["store.file.file_id"], name=op.f("member_file_id_link"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("member_id", name=op.f("member_key")),
        sa.UniqueConstraint("file_id", "seq", name=op.f("member_file_id_unique")),
        schema="store",
        comment="What a file holds: itself, or each file packed in it. Of two models for the same thing, the later wins.",
    )
    op.create_table(
        "parameter_estimate",
        sa.Column(
            "solution_id",
            sa.BigInteger(),
            autoincrement=False,
            nullable=False,
            comment="The solution that this belongs to.",
        ),
        sa.Column("seq", sa.Integer(), autoincrement=False, nullable=False, comment="Place in the list, from 0."),
        sa.Column(
            "parameter",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="What it is; the name ends in the unit.",
        ),
        sa.Column(
            "owner", sa.Text(), autoincrement=False, nullable=False, comment="A satellite or a plate; empty if none."
        ),
        sa.Column("station", sa.Integer(), nullable=True, comment="The pad that it belongs to, if one."),
        sa.Column("pass_id", sa.BigInteger(), nullable=True, comment="The pass that it belongs to, if one."),
        sa.Column(
            "mjd",
            sa.Double(),
            autoincrement=False,
            nullable=False,
            comment="Its epoch, or the start of its interval, UTC.",
        ),
        sa.Column("value", sa.Double(), autoincrement=False, nullable=False, comment="The total value."),
        sa.Column(
            "sigma", sa.Double(), autoincrement=False, nullable=False, comment="Standard deviation; 0 if it was fixed."
        ),
        sa.Column("apriori", sa.Double(), autoincrement=False, nullable=False, comment="A priori value."),
        sa.ForeignKeyConstraint(
            ["solution_id"],
            ["store.solution.solution_id"],
            name=op.f("parameter_estimate_solution_id_link"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("solution_id", "seq", name=op.f("parameter_estimate_key")),
        schema="store",
        comment="Any other parameter of a solution.",
    )
    op.create_table(
        "pass",
        sa.Column(
            "pass_id",
            sa.BigInteger(),
            sa.Identity(always=False),
            nullable=False,
            comment="Key; later rows have higher ones.",
        ),
        sa.Column("digest", sa.LargeBinary(), autoincrement=False, nullable=False, comment="Hash of the measurements."),
        sa.Column("satellite_id", sa.Integer(), autoincrement=False, nullable=False, comment="The target."),
        sa.Column("station", sa.Integer(), autoincrement=False, nullable=False, comment="Pad number."),
        sa.Column("kind", sa.Text(), autoincrement=False, nullable=False, comment="normal_point or full_rate."),
        sa.Column("formed_from", sa.BigInteger(), nullable=True, comment="Its full-rate pass, if it was formed here."),
        sa.Column(
            "origin",
            sa.Text(),
            sa.Computed("CASE WHEN formed_from IS NULL THEN 'station' ELSE 'formed' END", persisted=True),
            autoincrement=False,
            nullable=False,
            comment="station or formed.",
        ),
        sa.Column(
            "source",
            sa.Text(),
            sa.Computed(
                "CASE WHEN kind = 'full_rate' THEN kind WHEN formed_from IS NULL THEN 'station' ELSE 'formed' END",
                persisted=True,
            ),
            autoincrement=False,
            nullable=False,
            comment="full_rate, or the origin of normal points.",
        ),
        sa.Column(
            "release",
            sa.SmallInteger(),
            autoincrement=False,
            nullable=False,
            comment="The station's release number; a higher one supersedes a lower.",
        ),
        sa.Column(
            "start_utc",
            sa.DateTime(),
            autoincrement=False,
            nullable=False,
            comment="Epoch of the first range, to the microsecond.",
        ),
        sa.Column(
            "end_utc",
            sa.DateTime(),
            autoincrement=False,
            nullable=False,
            comment="Epoch of the last range, to the microsecond.",
        ),
        sa.Column("n_points", sa.Integer(), autoincrement=False, nullable=False, comment="Number of ranges."),
        sa.Column(
            "wavelengths_nm",
            sa.ARRAY(sa.Integer()),
            autoincrement=False,
            nullable=False,
            comment="The colours in the pass, to 10 nm.",
        ),
        sa.Column(
            "two_way",
            sa.Boolean(),
            autoincrement=False,
            nullable=False,
            comment="Whether flight times are there and back.",
        ),
        sa.Column(
            "troposphere_applied",
            sa.Boolean(),
            autoincrement=False,
            nullable=False,
            comment="Whether the tropospheric delay is already taken out.",
        ),
        sa.Column(
            "centre_of_mass_applied",
            sa.Boolean(),
            autoincrement=False,
            nullable=False,
            comment="Whether ranges already refer to the centre of mass.",
        ),
        sa.Column(
            "system",
            sa.SmallInteger(),
            autoincrement=False,
            nullable=False,
            comment="The number of the station's laser system; 0 if unknown.",
        ),
        sa.Column(
            "occupancy",
            sa.SmallInteger(),
            autoincrement=False,
            nullable=False,
            comment="The number of its stay on the pad; 0 if unknown.",
        ),
        sa.Column("precision_m", sa.Double(), nullable=True, comment="Of one range, as the file states it."),
        sa.Column(
            "fidelity",
            sa.SmallInteger(),
            autoincrement=False,
            nullable=False,
            comment="Of its format: 3 CRD, 2 MERIT II, 1 CSTG, 0 SEASAT.",
        ),
        sa.Column(
            "withdrawn",
            sa.Boolean(),
            server_default="false",
            autoincrement=False,
            nullable=False,
            comment="Whether no file or forming gives it any more.",
        ),
        sa.Column("superseded_by", sa.BigInteger(), nullable=True, comment="The pass that counts instead."),
        sa.Column(
            "counts",
            sa.Boolean(),
            sa.Computed("superseded_by IS NULL AND NOT withdrawn", persisted=True),
            autoincrement=False,
            nullable=False,
            comment="Whether it is in use.",
        ),
        sa.CheckConstraint("kind IN ('normal_point', 'full_rate')", name=op.f("pass_kind")),
        sa.CheckConstraint("n_points > 0 AND start_utc <= end_utc", name=op.f("pass_extent")),
        sa.ForeignKeyConstraint(["formed_from"], ["store.pass.pass_id"], name=op.f("pass_formed_from_link")),
        sa.ForeignKeyConstraint(
            ["satellite_id"], ["store.satellite.satellite_id"], name=op.f("pass_satellite_id_link")
        ),
        sa.ForeignKeyConstraint(["station"], ["store.station.station"], name=op.f("pass_station_link")),
        sa.ForeignKeyConstraint(["superseded_by"], ["store.pass.pass_id"], name=op.f("pass_superseded_by_link")),
        sa.PrimaryKeyConstraint("pass_id", name=op.f("pass_key")),
        sa.UniqueConstraint("digest", name=op.f("pass_digest_unique")),
        schema="store",
        comment="The ranges of one station to one satellite, from rising to setting. It is known by its content.",
    )
    op.create_index(op.f("pass_by_formed_from"), "pass", ["formed_from"], unique=False, schema="store")
    op.create_index(
        op.f("pass_by_satellite_id_start_utc"), "pass", ["satellite_id", "start_utc"], unique=False, schema="store"
    )
    op.create_index(op.f("pass_by_station_start_utc"), "pass", ["station", "start_utc"], unique=False, schema="store")
    op.create_table(
        "solution_note",
        sa.Column(
            "solution_id",
            sa.BigInteger(),
            autoincrement=False,
            nullable=False,
            comment="The solution that this belongs to.",
        ),
        sa.Column("seq", sa.Integer(), autoincrement=False, nullable=False, comment="Place in the list, from 0."),
        sa.Column("text", sa.Text(), autoincrement=False, nullable=False, comment="What."),
        sa.Column("station", sa.Integer(), nullable=True, comment="The pad that it concerns, if one."),
        sa.ForeignKeyConstraint(
            ["solution_id"],
            ["store.solution.solution_id"],
            name=op.f("solution_note_solution_id_link"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("solution_id", "seq", name=op.f("solution_note_key")),
        schema="store",
        comment="Something that a solution left out, or that casts doubt on it.",
    )
    op.create_table(
        "station_estimate",
        sa.Column(
            "solution_id",
            sa.BigInteger(),
            autoincrement=False,
            nullable=False,
            comment="The solution that this belongs to.",
        ),
        sa.Column("station", sa.Integer(), autoincrement=False, nullable=False, comment="Pad number."),
        sa.Column("mjd", sa.Double(), autoincrement=False, nullable=False, comment="Epoch of the position, UTC."),
        sa.Column("x_m", sa.Double(), autoincrement=False, nullable=False, comment="Estimated coordinate."),
        sa.Column("y_m", sa.Double(), autoincrement=False, nullable=False, comment="Estimated coordinate."),
        sa.Column("z_m", sa.Double(), autoincrement=False, nullable=False, comment="Estimated coordinate."),
        sa.Column("x_sigma_m", sa.Double(), autoincrement=False, nullable=False, comment="Standard deviation."),
        sa.Column("y_sigma_m", sa.Double(), autoincrement=False, nullable=False, comment="Standard deviation."),
        sa.Column("z_sigma_m", sa.Double(), autoincrement=False, nullable=False, comment="Standard deviation."),
        sa.Column(
            "apriori_x_m", sa.Double(), autoincrement=False, nullable=False, comment="A priori coordinate at the epoch."
        ),
        sa.Column(
            "apriori_y_m", sa.Double(), autoincrement=False, nullable=False, comment="A priori coordinate at the epoch."
        ),
        sa.Column(
            "apriori_z_m", sa.Double(), autoincrement=False, nullable=False, comment="A priori coordinate at the epoch."
        ),
        sa.Column("n_passes", sa.Integer(), autoincrement=False, nullable=False, comment="With weight."),
        sa.Column(
            "in_datum",
            sa.Boolean(),
            autoincrement=False,
            nullable=False,
            comment="Whether the no-net-rotation conditions include it.",
        ),
        sa.Column(
            "vx_m_yr",
            sa.Double(),
            autoincrement=False,
            nullable=False,
            comment="The velocity with which it moves in the solution.",
        ),
        sa.Column(
            "vy_m_yr",
            sa.Double(),
            autoincrement=False,
            nullable=False,
            comment="The velocity with which it moves in the solution.",
        ),
        sa.Column(
            "vz_m_yr",
            sa.Double(),
            autoincrement=False,
            nullable=False,
            comment="The velocity with which it moves in the solution.",
        ),
        sa.ForeignKeyConstraint(
            ["solution_id"],
            ["store.solution.solution_id"],
            name=op.f("station_estimate_solution_id_link"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(["station"], ["store.station.station"], name=op.f("station_estimate_station_link")),
        sa.PrimaryKeyConstraint("solution_id", "station", "mjd", name=op.f("station_estimate_key")),
        schema="store",
        comment="The position of a station's marker in the terrestrial frame.",
    )
    op.create_table(
        "arc_estimate",
        sa.Column(
            "arc_id", sa.BigInteger(), autoincrement=False, nullable=False, comment="The arc that this belongs to."
        ),
        sa.Column("seq", sa.Integer(), autoincrement=False, nullable=False, comment="Place in the list, from 0."),
        sa.Column(
            "parameter",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="What it is; the name ends in the unit.",
        ),
        sa.Column(
            "owner", sa.Text(), autoincrement=False, nullable=False, comment="A satellite or a plate; empty if none."
        ),
        sa.Column("station", sa.Integer(), nullable=True, comment="The pad that it belongs to, if one."),
        sa.Column("pass_id", sa.BigInteger(), nullable=True, comment="The pass that it belongs to, if one."),
        sa.Column(
            "mjd",
            sa.Double(),
            autoincrement=False,
            nullable=False,
            comment="Its epoch, or the start of its interval, UTC.",
        ),
        sa.Column("value", sa.Double(), autoincrement=False, nullable=False, comment="The total value."),
        sa.Column(
            "sigma", sa.Double(), autoincrement=False, nullable=False, comment="Standard deviation; 0 if it was fixed."
        ),
        sa.Column("apriori", sa.Double(), autoincrement=False, nullable=False, comment="A priori value."),
        sa.ForeignKeyConstraint(
            ["arc_id"], ["store.arc.arc_id"], name=op.f("arc_estimate_arc_id_link"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("arc_id", "seq", name=op.f("arc_estimate_key")),
        schema="store",
        comment="A parameter that was estimated with an orbit.",
    )
    op.create_table(
        "arc_note",
        sa.Column(
            "arc_id", sa.BigInteger(), autoincrement=False, nullable=False, comment="The arc that this belongs to."
        ),
        sa.Column("seq", sa.Integer(), autoincrement=False, nullable=False, comment="Place in the list, from 0."),
        sa.Column("text", sa.Text(), autoincrement=False, nullable=False, comment="What."),
        sa.Column("station", sa.Integer(), nullable=True, comment="The pad that it concerns, if one."),
        sa.ForeignKeyConstraint(
            ["arc_id"], ["store.arc.arc_id"], name=op.f("arc_note_arc_id_link"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("arc_id", "seq", name=op.f("arc_note_key")),
        schema="store",
        comment="Something that stood in, or was left out of an arc.",
    )
    op.create_table(
        "arc_orientation",
        sa.Column(
            "arc_id", sa.BigInteger(), autoincrement=False, nullable=False, comment="The arc that this belongs to."
        ),
        sa.Column("mjd", sa.Double(), autoincrement=False, nullable=False, comment="0 h UTC."),
        sa.Column("xp_mas", sa.Double(), autoincrement=False, nullable=False, comment="Pole."),
        sa.Column("yp_mas", sa.Double(), autoincrement=False, nullable=False, comment="Pole."),
        sa.Column("ut1_minus_utc_s", sa.Double(), autoincrement=False, nullable=False, comment="Earth's rotation."),
        sa.Column("dx_mas", sa.Double(), autoincrement=False, nullable=False, comment="Celestial pole offset."),
        sa.Column("dy_mas", sa.Double(), autoincrement=False, nullable=False, comment="Celestial pole offset."),
        sa.ForeignKeyConstraint(
            ["arc_id"], ["store.arc.arc_id"], name=op.f("arc_orientation_arc_id_link"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("arc_id", "mjd", name=op.f("arc_orientation_key")),
        schema="store",
        comment="The a priori Earth orientation of an arc.",
    )
    op.create_table(
        "arc_parameter",
        sa.Column(
            "arc_id", sa.BigInteger(), autoincrement=False, nullable=False, comment="The arc that this belongs to."
        ),
        sa.Column("seq", sa.Integer(), autoincrement=False, nullable=False, comment="Its row in the matrices, from 0."),
        sa.Column(
            "kind", sa.Text(), autoincrement=False, nullable=False, comment="What it is; the name ends in the unit."
        ),
        sa.Column(
            "owner", sa.Text(), autoincrement=False, nullable=False, comment="Whose it is; empty for the Earth's."
        ),
        sa.Column(
            "mjd", sa.Double(), autoincrement=False, nullable=False, comment="Its epoch, or the start of its interval."
        ),
        sa.Column(
            "nominal",
            sa.Double(),
            autoincrement=False,
            nullable=False,
            comment="The value towards which it is constrained.",
        ),
        sa.Column(
            "prior_sigma",
            sa.Double(),
            autoincrement=False,
            nullable=False,
            comment="Of that constraint; 0 if it was held, infinite if it was free.",
        ),
        sa.Column(
            "value",
            sa.Double(),
            autoincrement=False,
            nullable=False,
            comment="As fitted; the matrices are for corrections to this.",
        ),
        sa.Column("sigma", sa.Double(), autoincrement=False, nullable=False, comment="Formal error."),
        sa.ForeignKeyConstraint(
            ["arc_id"], ["store.arc.arc_id"], name=op.f("arc_parameter_arc_id_link"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("arc_id", "seq", name=op.f("arc_parameter_key")),
        schema="store",
        comment="A parameter of an orbit.",
    )
    op.create_table(
        "arc_source",
        sa.Column(
            "arc_id", sa.BigInteger(), autoincrement=False, nullable=False, comment="The arc that this belongs to."
        ),
        sa.Column("seq", sa.Integer(), autoincrement=False, nullable=False, comment="Place in the list, from 0."),
        sa.Column("role", sa.Text(), autoincrement=False, nullable=False, comment="What it gave."),
        sa.Column(
            "name", sa.Text(), autoincrement=False, nullable=False, comment="Of the file, or of the packaged model."
        ),
        sa.Column(
            "identity",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="The file's hash, or the package's release.",
        ),
        sa.Column(
            "member_id", sa.BigInteger(), nullable=True, comment="The ingested file; null for a packaged default."
        ),
        sa.Column(
            "cost",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="For a packaged default, what it costs in accuracy.",
        ),
        sa.ForeignKeyConstraint(
            ["arc_id"], ["store.arc.arc_id"], name=op.f("arc_source_arc_id_link"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["member_id"], ["store.member.member_id"], name=op.f("arc_source_member_id_link")),
        sa.PrimaryKeyConstraint("arc_id", "seq", name=op.f("arc_source_key")),
        schema="store",
        comment="A model that an arc used.",
    )
    op.create_table(
        "delivery",
        sa.Column(
            "member_id",
            sa.BigInteger(),
            autoincrement=False,
            nullable=False,
            comment="The member that this belongs to.",
        ),
        sa.Column("pass_id", sa.BigInteger(), autoincrement=False, nullable=False, comment="A pass in that file."),
        sa.Column("line", sa.BigInteger(), nullable=True, comment="Where it begins."),
        sa.Column(
            "is_current",
            sa.Boolean(),
            autoincrement=False,
            nullable=False,
            comment="False if only an earlier decoding of the file gave it.",
        ),
        sa.ForeignKeyConstraint(
            ["member_id"], ["store.member.member_id"], name=op.f("delivery_member_id_link"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["pass_id"], ["store.pass.pass_id"], name=op.f("delivery_pass_id_link")),
        sa.PrimaryKeyConstraint("member_id", "pass_id", name=op.f("delivery_key")),
        schema="store",
        comment="Which files hold which passes.",
    )
    op.create_index(op.f("delivery_by_pass_id"), "delivery", ["pass_id"], unique=False, schema="store")
    op.create_table(
        "finding",
        sa.Column(
            "finding_id",
            sa.BigInteger(),
            sa.Identity(always=False),
            nullable=False,
            comment="Key; later rows have higher ones.",
        ),
        sa.Column(
            "file_id", sa.BigInteger(), autoincrement=False, nullable=False, comment="The file that this belongs to."
        ),
        sa.Column(
            "member",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="Name within the file; empty for the file itself.",
        ),
        sa.Column("pass_id", sa.BigInteger(), nullable=True, comment="The stored pass that it concerns, if one."),
        sa.Column("code", sa.Text(), autoincrement=False, nullable=False, comment="Of the rule."),
        sa.Column("severity", sa.Text(), autoincrement=False, nullable=False, comment="fault, error, warning or note."),
        sa.Column("line", sa.BigInteger(), nullable=True, comment="From 1; in a file without line ends, the record."),
        sa.Column("first_column", sa.Integer(), nullable=True, comment="From 1."),
        sa.Column("last_column", sa.Integer(), nullable=True, comment="Inclusive."),
        sa.Column("message", sa.Text(), autoincrement=False, nullable=False, comment="The cause."),
        sa.ForeignKeyConstraint(
            ["file_id"], ["store.file.file_id"], name=op.f("finding_file_id_link"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["pass_id"], ["store.pass.pass_id"], name=op.f("finding_pass_id_link")),
        sa.PrimaryKeyConstraint("finding_id", name=op.f("finding_key")),
        schema="store",
        comment="What was found wrong in a file.",
    )
    op.create_index(op.f("finding_by_file_id"), "finding", ["file_id"], unique=False, schema="store")
    op.create_index(op.f("finding_by_pass_id"), "finding", ["pass_id"], unique=False, schema="store")
    op.create_table(
        "formed_point",
        sa.Column(
            "pass_id", sa.BigInteger(), autoincrement=False, nullable=False, comment="The pass that this belongs to."
        ),
        sa.Column(
            "seq",
            sa.Integer(),
            autoincrement=False,
            nullable=False,
            comment="Place in the pass of normal points, from 0.",
        ),
        sa.Column(
            "shot", sa.Integer(), autoincrement=False, nullable=False, comment="The shot whose epoch it has, from 1."
        ),
        sa.Column(
            "first_shot",
            sa.Integer(),
            autoincrement=False,
            nullable=False,
            comment="The first in its bin that was used.",
        ),
        sa.Column("last_shot", sa.Integer(), autoincrement=False, nullable=False, comment="The last."),
        sa.Column("sigma_m", sa.Double(), autoincrement=False, nullable=False, comment="Its standard deviation."),
        sa.ForeignKeyConstraint(
            ["pass_id"], ["store.pass.pass_id"], name=op.f("formed_point_pass_id_link"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("pass_id", "seq", name=op.f("formed_point_key")),
        schema="store",
        comment="Where a formed normal point comes from.",
    )
    op.create_table(
        "header_record",
        sa.Column(
            "pass_id", sa.BigInteger(), autoincrement=False, nullable=False, comment="The pass that this belongs to."
        ),
        sa.Column("seq", sa.Integer(), autoincrement=False, nullable=False, comment="Place in the pass, from 0."),
        sa.Column("record", sa.Text(), autoincrement=False, nullable=False, comment="The record's text."),
        sa.ForeignKeyConstraint(
            ["pass_id"], ["store.pass.pass_id"], name=op.f("header_record_pass_id_link"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("pass_id", "seq", name=op.f("header_record_key")),
        schema="store",
        comment="The records that describe a pass, as its first file has them.",
    )
    op.create_table(
        "normal_point",
        sa.Column(
            "pass_id", sa.BigInteger(), autoincrement=False, nullable=False, comment="The pass that this belongs to."
        ),
        sa.Column("seq", sa.Integer(), autoincrement=False, nullable=False, comment="Place in the pass, from 0."),
        sa.Column("mjd", sa.Integer(), autoincrement=False, nullable=False, comment="UTC day."),
        sa.Column("epoch_ticks", sa.BigInteger(), autoincrement=False, nullable=False, comment="Time of the UTC day."),
        sa.Column("flight_ticks", sa.BigInteger(), autoincrement=False, nullable=False, comment="Time of flight."),
        sa.Column(
            "epoch_event",
            sa.SmallInteger(),
            autoincrement=False,
            nullable=False,
            comment="The epoch marks: 0 return, 1 bounce, 2 firing; 3 to 6 are one-way.",
        ),
        sa.Column("wavelength_nm", sa.Double(), nullable=True, comment="Transmitted wavelength."),
        sa.Column("pressure_hpa", sa.Double(), nullable=True, comment="At the station, interpolated to the epoch."),
        sa.Column("temperature_k", sa.Double(), nullable=True, comment="At the station, interpolated to the epoch."),
        sa.Column("humidity_pct", sa.Double(), nullable=True, comment="Relative, interpolated to the epoch."),
        sa.Column("troposphere_m", sa.Double(), nullable=True, comment="What has been taken from the range, one way."),
        sa.Column("centre_of_mass_m", sa.Double(), nullable=True, comment="What has been added to the range, one way."),
        sa.Column("window_s", sa.Double(), nullable=True, comment="Length of the bin."),
        sa.Column("raw_count", sa.Double(), nullable=True, comment="Shots in the bin."),
        sa.Column("rms_ps", sa.Double(), nullable=True, comment="Two-way scatter of those shots."),
        sa.Column("skew", sa.Double(), nullable=True, comment="Of those shots."),
        sa.Column("kurtosis", sa.Double(), nullable=True, comment="Excess, of those shots."),
        sa.Column("peak_minus_mean_ps", sa.Double(), nullable=True, comment="Two-way, of those shots."),
        sa.CheckConstraint(
            "epoch_ticks BETWEEN 0 AND 864010000000000000 AND flight_ticks >= 0", name=op.f("normal_point_times")
        ),
        sa.ForeignKeyConstraint(
            ["pass_id"], ["store.pass.pass_id"], name=op.f("normal_point_pass_id_link"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("pass_id", "seq", name=op.f("normal_point_key")),
        schema="store",
        comment="One normal point. A tick is 0.1 ps.",
    )
    op.create_table(
        "orbit",
        sa.Column(
            "orbit_id",
            sa.BigInteger(),
            sa.Identity(always=False),
            nullable=False,
            comment="Key; later rows have higher ones.",
        ),
        sa.Column(
            "member_id",
            sa.BigInteger(),
            autoincrement=False,
            nullable=False,
            comment="The member that this belongs to.",
        ),
        sa.Column("satellite_id", sa.Integer(), autoincrement=False, nullable=False, comment="The target."),
        sa.Column("agency", sa.Text(), autoincrement=False, nullable=False, comment="As the file names it."),
        sa.Column("is_prediction", sa.Boolean(), autoincrement=False, nullable=False, comment="True for CPF."),
        sa.Column("start_mjd", sa.Double(), autoincrement=False, nullable=False, comment="Of the first position, UTC."),
        sa.Column("end_mjd", sa.Double(), autoincrement=False, nullable=False, comment="Of the last position, UTC."),
        sa.Column(
            "mjd", sa.ARRAY(sa.Double()), autoincrement=False, nullable=False, comment="The UTC day of each position."
        ),
        sa.Column("second_of_day", sa.ARRAY(sa.Double()), autoincrement=False, nullable=False, comment="Its time."),
        sa.Column("x_m", sa.ARRAY(sa.Double()), autoincrement=False, nullable=False, comment="Its coordinate."),
        sa.Column("y_m", sa.ARRAY(sa.Double()), autoincrement=False, nullable=False, comment="Its coordinate."),
        sa.Column("z_m", sa.ARRAY(sa.Double()), autoincrement=False, nullable=False, comment="Its coordinate."),
        sa.ForeignKeyConstraint(
            ["member_id"], ["store.member.member_id"], name=op.f("orbit_member_id_link"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["satellite_id"], ["store.satellite.satellite_id"], name=op.f("orbit_satellite_id_link")
        ),
        sa.PrimaryKeyConstraint("orbit_id", name=op.f("orbit_key")),
        schema="store",
        comment="An ingested orbit or prediction, in the terrestrial frame. It only ever starts a fit, or is compared with one.",
    )
    op.create_index(op.f("orbit_by_member_id"), "orbit", ["member_id"], unique=False, schema="store")
    op.create_index(
        op.f("orbit_by_satellite_id_start_mjd"), "orbit", ["satellite_id", "start_mjd"], unique=False, schema="store"
    )
    op.create_table(
        "pass_matrix",
        sa.Column(
            "arc_id", sa.BigInteger(), autoincrement=False, nullable=False, comment="The arc that this belongs to."
        ),
        sa.Column("pass_id", sa.BigInteger(), autoincrement=False, nullable=False, comment="The pass."),
        sa.Column(
            "epoch_mjd",
            sa.Double(),
            autoincrement=False,
            nullable=False,
            comment="To which the pass's own offsets and rates refer, UTC.",
        ),
        sa.Column(
            "apriori",
            sa.ARRAY(sa.Double()),
            autoincrement=False,
            nullable=False,
            comment="The values of the arc's pass_kinds.",
        ),
        sa.Column(
            "station_velocity_m_yr",
            sa.ARRAY(sa.Double()),
            autoincrement=False,
            nullable=False,
            comment="A priori, in the terrestrial frame.",
        ),
        sa.Column(
            "root",
            sa.ARRAY(sa.Double()),
            autoincrement=False,
            nullable=False,
            comment="R, row by row: R'R is N, with b as a further column and l'l in the corner.",
        ),
        sa.Column("n_ranges", sa.Integer(), autoincrement=False, nullable=False, comment="In the matrix."),
        sa.Column("sigma_m", sa.Double(), autoincrement=False, nullable=False, comment="Of the station in the fit."),
        sa.Column("used", sa.Boolean(), autoincrement=False, nullable=False, comment="Whether the fit used the pass."),
        sa.ForeignKeyConstraint(
            ["arc_id"], ["store.arc.arc_id"], name=op.f("pass_matrix_arc_id_link"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["pass_id"], ["store.pass.pass_id"], name=op.f("pass_matrix_pass_id_link")),
        sa.PrimaryKeyConstraint("arc_id", "pass_id", name=op.f("pass_matrix_key")),
        schema="store",
        comment="The normal equations of one pass, free of constraints and at unit weight.",
    )
    op.create_index(op.f("pass_matrix_by_pass_id"), "pass_matrix", ["pass_id"], unique=False, schema="store")
    op.create_table(
        "shot_chunk",
        sa.Column(
            "pass_id", sa.BigInteger(), autoincrement=False, nullable=False, comment="The pass that this belongs to."
        ),
        sa.Column(
            "seq",
            sa.Integer(),
            autoincrement=False,
            nullable=False,
            comment="Place of the first shot in the pass, from 0.",
        ),
        sa.Column("mjd", sa.Integer(), autoincrement=False, nullable=False, comment="UTC day."),
        sa.Column(
            "epoch_ticks",
            sa.ARRAY(sa.BigInteger()),
            autoincrement=False,
            nullable=False,
            comment="Times of the UTC day.",
        ),
        sa.Column(
            "flight_ticks", sa.ARRAY(sa.BigInteger()), autoincrement=False, nullable=False, comment="Times of flight."
        ),
        sa.Column(
            "epoch_event",
            sa.ARRAY(sa.SmallInteger()),
            autoincrement=False,
            nullable=False,
            comment="As for normal points.",
        ),
        sa.Column(
            "wavelength_nm",
            sa.ARRAY(sa.Double()),
            autoincrement=False,
            nullable=False,
            comment="Transmitted wavelengths.",
        ),
        sa.Column(
            "pressure_hpa", sa.ARRAY(sa.Double()), autoincrement=False, nullable=False, comment="At the station."
        ),
        sa.Column(
            "temperature_k", sa.ARRAY(sa.Double()), autoincrement=False, nullable=False, comment="At the station."
        ),
        sa.Column("humidity_pct", sa.ARRAY(sa.Double()), autoincrement=False, nullable=False, comment="Relative."),
        sa.Column(
            "troposphere_m", sa.ARRAY(sa.REAL()), autoincrement=False, nullable=False, comment="As for normal points."
        ),
        sa.Column(
            "centre_of_mass_m",
            sa.ARRAY(sa.REAL()),
            autoincrement=False,
            nullable=False,
            comment="As for normal points.",
        ),
        sa.Column(
            "filter_flag",
            sa.ARRAY(sa.SmallInteger()),
            autoincrement=False,
            nullable=False,
            comment="The station's verdict: 0 none, 1 noise, 2 data.",
        ),
        sa.ForeignKeyConstraint(
            ["pass_id"], ["store.pass.pass_id"], name=op.f("shot_chunk_pass_id_link"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("pass_id", "seq", "mjd", name=op.f("shot_chunk_key")),
        schema="store",
        comment="Consecutive shots of one pass and day; a partition holds a month. A tick is 0.1 ps. An array with one element holds for all the shots, and NaN stands for a missing value.",
        postgresql_partition_by="RANGE (mjd)",
    )
    op.create_table(
        "shot_edit",
        sa.Column(
            "edit_id",
            sa.BigInteger(),
            sa.Identity(always=False),
            nullable=False,
            comment="Key; later rows have higher ones.",
        ),
        sa.Column(
            "pass_id", sa.BigInteger(), autoincrement=False, nullable=False, comment="The pass that this belongs to."
        ),
        sa.Column("first_shot", sa.Integer(), autoincrement=False, nullable=False, comment="From 1."),
        sa.Column("last_shot", sa.Integer(), autoincrement=False, nullable=False, comment="Inclusive."),
        sa.Column(
            "keep",
            sa.Boolean(),
            nullable=True,
            comment="True to keep, false to reject, null to leave it to the method again.",
        ),
        sa.Column("reason", sa.Text(), autoincrement=False, nullable=False, comment="As given."),
        sa.Column(
            "editor",
            sa.Text(),
            server_default=sa.text("CURRENT_USER"),
            autoincrement=False,
            nullable=False,
            comment="The database's user.",
        ),
        sa.Column(
            "edited_at",
            sa.DateTime(),
            server_default=sa.text("timezone('UTC'::text, now())"),
            autoincrement=False,
            nullable=False,
            comment="When, UTC.",
        ),
        sa.ForeignKeyConstraint(
            ["pass_id"], ["store.pass.pass_id"], name=op.f("shot_edit_pass_id_link"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("edit_id", name=op.f("shot_edit_key")),
        schema="store",
        comment="A person's decision about shots. A later one overrides an earlier.",
    )
    op.create_index(op.f("shot_edit_by_pass_id"), "shot_edit", ["pass_id"], unique=False, schema="store")
    op.create_table(
        "solution_arc",
        sa.Column(
            "solution_id",
            sa.BigInteger(),
            autoincrement=False,
            nullable=False,
            comment="The solution that this belongs to.",
        ),
        sa.Column("digest", sa.LargeBinary(), autoincrement=False, nullable=False, comment="Of the arc's inputs."),
        sa.Column("arc_id", sa.BigInteger(), nullable=True, comment="Null once the arc has been replaced."),
        sa.Column(
            "pass_ids",
            sa.ARRAY(sa.BigInteger()),
            autoincrement=False,
            nullable=False,
            comment="The passes that were chosen from it.",
        ),
        sa.Column(
            "weights",
            sa.ARRAY(sa.Double()),
            autoincrement=False,
            nullable=False,
            comment="Of one range in each, per square metre.",
        ),
        sa.ForeignKeyConstraint(
            ["arc_id"], ["store.arc.arc_id"], name=op.f("solution_arc_arc_id_link"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["solution_id"],
            ["store.solution.solution_id"],
            name=op.f("solution_arc_solution_id_link"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("solution_id", "digest", name=op.f("solution_arc_key")),
        schema="store",
        comment="An arc that a solution took matrices from.",
    )
    op.create_index(op.f("solution_arc_by_arc_id"), "solution_arc", ["arc_id"], unique=False, schema="store")
    op.create_table(
        "forming",
        sa.Column("pass_id", sa.BigInteger(), autoincrement=False, nullable=False, comment="The full-rate pass."),
        sa.Column("formed_id", sa.BigInteger(), nullable=True, comment="The pass of normal points; null if it failed."),
        sa.Column(
            "options",
            postgresql.JSONB(astext_type=sa.Text()),
            autoincrement=False,
            nullable=False,
            comment="The method and its settings.",
        ),
        sa.Column(
            "basis",
            sa.Text(),
            autoincrement=False,
            nullable=False,
            comment="The release, the last edit and the orbit that it was made with.",
        ),
        sa.Column(
            "orbit_id", sa.BigInteger(), nullable=True, comment="That gave the trend; null if the ranges alone did."
        ),
        sa.Column(
            "remarks",
            sa.ARRAY(sa.Text()),
            autoincrement=False,
            nullable=False,
            comment="Why it failed, or why a person should look at it.",
        ),
        sa.Column(
            "is_used",
            sa.LargeBinary(),
            autoincrement=False,
            nullable=False,
            comment="One bit for each shot: whether it is in a normal point.",
        ),
        sa.Column("n_used", sa.Integer(), autoincrement=False, nullable=False, comment="The number of those."),
        sa.Column("shot_sigma_m", sa.Double(), nullable=True, comment="Of one shot."),
        sa.Column("point_sigma_m", sa.Double(), nullable=True, comment="Of one normal point."),
        sa.Column(
            "formed_at",
            sa.DateTime(),
            server_default=sa.text("timezone('UTC'::text, now())"),
            autoincrement=False,
            nullable=False,
            comment="When, UTC.",
        ),
        sa.ForeignKeyConstraint(["formed_id"], ["store.pass.pass_id"], name=op.f("forming_formed_id_link")),
        sa.ForeignKeyConstraint(
            ["orbit_id"], ["store.orbit.orbit_id"], name=op.f("forming_orbit_id_link"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(["pass_id"], ["store.pass.pass_id"], name=op.f("forming_pass_id_link")),
        sa.PrimaryKeyConstraint("pass_id", name=op.f("forming_key")),
        sa.UniqueConstraint("formed_id", name=op.f("forming_formed_id_unique")),
        schema="store",
        comment="The latest attempt to form normal points from a full-rate pass.",
    )
    op.create_table(
        "pass_check",
        sa.Column("arc_id", sa.BigInteger(), autoincrement=False, nullable=False, comment="The arc."),
        sa.Column("pass_id", sa.BigInteger(), autoincrement=False, nullable=False, comment="The pass."),
        sa.Column("n_used", sa.Integer(), autoincrement=False, nullable=False, comment="Ranges that the fit used."),
        sa.Column("n_rejected", sa.Integer(), autoincrement=False, nullable=False, comment="The others."),
        sa.Column(
            "range_bias_m", sa.Double(), autoincrement=False, nullable=False, comment="Beyond the a priori bias."
        ),
        sa.Column(
            "range_bias_sigma_m", sa.Double(), autoincrement=False, nullable=False, comment="Standard deviation."
        ),
        sa.Column(
            "time_bias_s",
            sa.Double(),
            nullable=True,
            comment="Positive if the station's clock is ahead; null if the pass cannot tell.",
        ),
        sa.Column("time_bias_sigma_s", sa.Double(), nullable=True, comment="Standard deviation."),
        sa.Column(
            "pressure_bias_hpa",
            sa.Double(),
            nullable=True,
            comment="Positive if the pressure is too high; null unless that is the verdict.",
        ),
        sa.Column(
            "precision_m",
            sa.Double(),
            nullable=True,
            comment="Scatter that is left by both biases; null without ranges to spare.",
        ),
        sa.Column("verdict", sa.Text(), autoincrement=False, nullable=False, comment="ok, or what is wrong."),
        sa.Column("diagnosis", sa.Text(), autoincrement=False, nullable=False, comment="That in words."),
        sa.ForeignKeyConstraint(
            ["arc_id", "pass_id"],
            ["store.pass_matrix.arc_id", "store.pass_matrix.pass_id"],
            name=op.f("pass_check_arc_id_link"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("arc_id", "pass_id", name=op.f("pass_check_key")),
        schema="store",
        comment="A pass against the fitted orbit.",
    )
    op.create_index(op.f("pass_check_by_pass_id"), "pass_check", ["pass_id"], unique=False, schema="store")
    op.create_table(
        "residual",
        sa.Column("arc_id", sa.BigInteger(), autoincrement=False, nullable=False, comment="The arc."),
        sa.Column("pass_id", sa.BigInteger(), autoincrement=False, nullable=False, comment="The pass."),
        sa.Column(
            "seq",
            sa.Integer(),
            autoincrement=False,
            nullable=False,
            comment="Place among the pass's modelled ranges, from 0.",
        ),
        sa.Column("mjd", sa.Integer(), autoincrement=False, nullable=False, comment="UTC day."),
        sa.Column(
            "epoch_ticks",
            sa.BigInteger(),
            autoincrement=False,
            nullable=False,
            comment="Time of the UTC day, in units of 0.1 ps.",
        ),
        sa.Column(
            "residual_m", sa.Double(), autoincrement=False, nullable=False, comment="Observed minus computed, one way."
        ),
        sa.Column("elevation_deg", sa.Double(), autoincrement=False, nullable=False, comment="Geometric."),
        sa.Column("used", sa.Boolean(), autoincrement=False, nullable=False, comment="Whether the fit used it."),
        sa.Column(
            "in_matrix",
            sa.Boolean(),
            autoincrement=False,
            nullable=False,
            comment="Whether it is in its pass's matrix.",
        ),
        sa.ForeignKeyConstraint(
            ["arc_id", "pass_id"],
            ["store.pass_matrix.arc_id", "store.pass_matrix.pass_id"],
            name=op.f("residual_arc_id_link"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("arc_id", "pass_id", "seq", name=op.f("residual_key")),
        schema="store",
        comment="One range in the fit of an arc.",
    )
    op.execute("ALTER TABLE store.file_chunk ALTER zstd SET STORAGE EXTERNAL")
    op.execute(
        "ALTER TABLE store.pass_matrix ALTER root SET STORAGE EXTERNAL, ALTER apriori SET STORAGE MAIN, ALTER station_velocity_m_yr SET STORAGE MAIN"
    )
    op.execute(
        "ALTER TABLE store.shot_chunk ALTER epoch_ticks SET STORAGE EXTERNAL, ALTER flight_ticks SET STORAGE EXTERNAL"
    )
