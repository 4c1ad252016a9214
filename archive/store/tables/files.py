"""The files as they came."""

from sqlalchemy import BigInteger, CheckConstraint, Integer, LargeBinary, Text

from .base import column, moment, part_of, serial, table

file = table(
    "file",
    "An ingested file. It is known by its bytes, not by its name.",
    serial("file_id"),
    column("sha256", LargeBinary, "Hash of the bytes.", unique=True),
    column("name", Text, "The name under which it first came."),
    column("size_bytes", BigInteger, "Size as it came."),
    moment("ingested_at", "When it was stored"),
    CheckConstraint("length(sha256) = 32", "hash_length"),
)

file_chunk = table(
    "file_chunk",
    "A file's bytes, in pieces.",
    part_of(file, primary_key=True),
    column("seq", Integer, "Place in the file, from 0.", primary_key=True),
    column("zstd", LargeBinary, "The piece, as one Zstandard frame."),
)

member = table(
    "member",
    "What a file holds: itself, or each file packed in it. Of two models for the same thing, the later wins.",
    serial("member_id"),
    part_of(file, index=True),
    column("seq", Integer, "Place in the file, from 0."),
    column("name", Text, "Name within the file; empty for the file itself."),
    column("format", Text, "As recognised from the content."),
    column("role", Text, "observations or model."),
    column("description", Text, "The content, in a few words."),
    CheckConstraint("role IN ('observations', 'model')", "role"),
)
