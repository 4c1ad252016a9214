"""What was found wrong in ingested files."""

from collections.abc import Sequence

from sqlalchemy import Connection, insert, select

from .tables.holdings import finding


def add_findings(connection: Connection, file_id: int, messages: Sequence[str]) -> None:
    if messages:
        connection.execute(insert(finding), [{"file_id": file_id, "message": message} for message in messages])


def findings_of(connection: Connection, file_id: int) -> list[str]:
    return list(
        connection.scalars(select(finding.c.message).where(finding.c.file_id == file_id).order_by("finding_id"))
    )
