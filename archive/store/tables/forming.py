"""Normal points that were formed here, and what people have decided about shots."""

from sqlalchemy import ARRAY, BigInteger, Boolean, Double, ForeignKey, Integer, LargeBinary, Text, text
from sqlalchemy.dialects.postgresql import JSONB

from .base import column, link, moment, optional, part_of, serial, table
from .holdings import orbit, pass_

forming = table(
    "forming",
    "The latest attempt to form normal points from a full-rate pass.",
    link(pass_, "The full-rate pass.", primary_key=True),
    column(
        "formed_id",
        BigInteger,
        "The pass of normal points; null if it failed.",
        ForeignKey(pass_.c.pass_id),
        nullable=True,
        unique=True,
    ),
    column("options", JSONB, "The method and its settings."),
    column("basis", Text, "The release, the last edit and the orbit that it was made with."),
    link(orbit, "That gave the trend; null if the ranges alone did.", "SET NULL", nullable=True),
    column("remarks", ARRAY(Text), "Why it failed, or why a person should look at it."),
    column("is_used", LargeBinary, "One bit for each shot: whether it is in a normal point."),
    column("n_used", Integer, "The number of those."),
    optional("shot_sigma_m", Double, "Of one shot."),
    optional("point_sigma_m", Double, "Of one normal point."),
    moment("formed_at", "When"),
)

formed_point = table(
    "formed_point",
    "Where a formed normal point comes from.",
    part_of(pass_, primary_key=True),
    column("seq", Integer, "Place in the pass of normal points, from 0.", primary_key=True),
    column("shot", Integer, "The shot whose epoch it has, from 1."),
    column("first_shot", Integer, "The first in its bin that was used."),
    column("last_shot", Integer, "The last."),
    column("sigma_m", Double, "Its standard deviation."),
)

shot_edit = table(
    "shot_edit",
    "A person's decision about shots. A later one overrides an earlier.",
    serial("edit_id"),
    part_of(pass_, index=True),
    column("first_shot", Integer, "From 1."),
    column("last_shot", Integer, "Inclusive."),
    optional("keep", Boolean, "True to keep, false to reject, null to leave it to the method again."),
    column("reason", Text, "As given."),
    column("editor", Text, "The database's user.", server_default=text("CURRENT_USER")),
    moment("edited_at", "When"),
)
