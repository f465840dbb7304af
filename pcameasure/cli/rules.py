"""`pcameasure rules`."""

import json

from pcameasure.cli.options import TableFormat, TableFormatOption


def command(format_: TableFormatOption = TableFormat.text) -> None:
    """List the catalog of named rules, each with its source."""
    from pcameasure.reports.tables import table
    from pcameasure.rules import CATALOG

    header = ("name", "parameters", "description", "source")
    rows = [
        (
            name,
            ", ".join(entry.build().parameters),
            (entry.build.__doc__ or "").partition("\n")[0],
            entry.source,
        )
        for name, entry in CATALOG.items()
    ]
    if format_ == TableFormat.json:
        print(json.dumps({"rules": [dict(zip(header, row, strict=True)) for row in rows]}, indent=2))
    elif format_ == TableFormat.text:
        print(
            "\n\n".join(
                f"{name} ({names})\n  {what}\n  Source: {source}" for name, names, what, source in rows
            )
        )
    else:
        print(table(format_, header, rows))
