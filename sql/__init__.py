"""The analysts' views, and worked queries.

A file in ``views`` holds one statement; they are run in the order of their names after every migration. Its leading
comment becomes the view's, and a comment at the end of a line that of the column which the line names last.
"""

import re
from collections.abc import Iterator
from importlib.resources import files

_VIEW = re.compile(r"CREATE OR REPLACE VIEW (\S+)")
_HEADING = re.compile(r"^-- (.*)$", re.MULTILINE)
_COLUMN = re.compile(r"(\w+),? +-- (.*)$", re.MULTILINE)


def worked_queries() -> dict[str, str]:
    """By name. They run in any client as they are."""
    paths = sorted(files(__name__).joinpath("queries").iterdir(), key=lambda path: path.name)
    return {path.name.removesuffix(".sql"): path.read_text(encoding="utf-8") for path in paths}


def heading(source: str) -> str:
    return " ".join(_HEADING.findall(source))


def view_statements() -> Iterator[str]:
    for path in sorted(files(__name__).joinpath("views").iterdir(), key=lambda path: path.name):
        source = path.read_text(encoding="utf-8")
        yield source
        if view := _VIEW.search(source):
            yield f"COMMENT ON VIEW {view[1]} IS $text${heading(source)}$text$"
            for column, comment in _COLUMN.findall(source):
                yield f"COMMENT ON COLUMN {view[1]}.{column} IS $text${comment}$text$"
