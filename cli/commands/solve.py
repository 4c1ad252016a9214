"""slrarc solve"""

from typing import Annotated

import typer

from ...engine.choices import EOP_DAYS, Estimate
from .. import terminal
from ..options import From, TableFormat, To, archive_of, check_period, listed
from ..tables import Format


def solve(
    context: typer.Context,
    name: Annotated[str, typer.Argument(help="The solution's name; one of the same name is replaced.")],
    start_mjd: From = None,
    end_mjd: To = None,
    estimate: Annotated[
        list[str] | None, typer.Option(metavar="WHAT,...", help=f"Any of {', '.join(Estimate)}; by default eop.")
    ] = None,
    eop_days: Annotated[
        float, typer.Option(min=EOP_DAYS[0], max=EOP_DAYS[1], help="Length of an interval of pole and length of day.")
    ] = 1,
    format_: TableFormat = Format.TABLE,
) -> None:
    """Recombine the stored matrices into a named solution. No orbit is integrated.

    As CSV or JSON only the first table is printed; the views eop_estimates and station_estimates have both.

    Example: slrarc solve april --from 2026-04-01 --to 2026-05-01 --estimate eop,stations
    """
    from ...archive.jobs import solve as job
    from .. import summaries

    check_period(start_mjd, end_mjd)
    wanted = listed(estimate or [Estimate.EOP], Estimate, "--estimate")
    with archive_of(context) as archive:
        result = job.solve(archive, name, start_mjd=start_mjd, end_mjd=end_mjd, estimate=wanted, eop_days=eop_days)
    tables = {
        Estimate.EOP: summaries.orientation_table(result.orientation),
        Estimate.STATIONS: summaries.station_table(result.stations),
    }
    first, *others = (tables[own] for own in wanted)
    first.show(format_)
    for table in others if format_ is Format.TABLE else ():
        print()
        table.show()
    summaries.tell_notes(result.notes, "solution_notes")
    terminal.say(summaries.solution_line(result))
