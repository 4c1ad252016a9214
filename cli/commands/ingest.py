"""slrarc ingest"""

import typer

from .. import terminal
from ..options import Paths, TableFormat, archive_of
from ..tables import Format


def ingest(context: typer.Context, paths: Paths, format_: TableFormat = Format.TABLE) -> None:
    """Store observations and model files, which are recognised by their content.

    Example: slrarc ingest models/ lageos1_20260504.np2.gz
    """
    from ...archive.jobs import ingest as job
    from .. import summaries

    with archive_of(context) as archive, terminal.progress() as progress:
        files = job.ingest(archive, paths, progress=progress)
    summaries.file_table(files).show(format_)
    raise typer.Exit(0 if summaries.tell_ingest(files) else 1)
