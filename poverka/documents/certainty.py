"""How the documents tell of passes that lie closer to a limit than their uncertainty."""

from poverka.phrases import check_line, is_marginal
from poverka.record_format import Record
from poverka.text import Text, Words


def marginal_lines(record: Record) -> list[Words]:
    names = record["unit_names"]
    return [
        (
            Text("п. ", "clause ")
            + f"{operation['clause']}, "
            + Text(check_line(check, "ru", names), check_line(check, "en", names))
        ).words()
        for operation in record["operations"]
        for check in operation["checks"]
        if is_marginal(check)
    ]
