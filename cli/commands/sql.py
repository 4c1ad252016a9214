"""slrarc sql"""

from typing import Annotated

import typer

from ..options import TableFormat, archive_of
from ..tables import Format, Table


def sql(
    context: typer.Context,
    statement: Annotated[str, typer.Argument(metavar="QUERY", help="One SELECT statement.")],
    format_: TableFormat = Format.TABLE,
) -> None:
    """Query the archive's views. Nothing can be changed from here.

    Example: slrarc sql "SELECT station, count(*) FROM passes GROUP BY 1 ORDER BY 2 DESC"
    """
    from ...archive.store.queries import query

    with archive_of(context) as archive, query(archive, statement) as result:
        Table(result.columns, result.rows).show(format_)
