"""What the server takes, since dropping it would lose a run, but somebody should know of."""

from poverka.archive.server.schema import Connection
from poverka.text import Text

_NUMBER_TWICE = Text(
    "{folder}: номер {number} стоит и на другой поверке: {other} (стенд {bench}, {login})",
    "{folder}: number {number} is on another run too: {other} (bench {bench}, {login})",
)
_OF_ANOTHER = Text(
    "{folder}: поверку {other} отправил другой стенд ({bench}, {login}); там она остаётся в силе",
    "{folder}: another bench ({bench}, {login}) sent the run {other}; this does not supersede it",
)


def clashes(connection: Connection, runs: list[int]) -> list[Text]:
    twice = connection.execute(
        "SELECT DISTINCT own.folder, own.number, other.folder, other.bench, login FROM runs own"
        " JOIN runs other ON other.number = own.number"
        "  AND (other.bench, other.folder) <> (own.bench, own.folder)"
        " JOIN benches ON benches.id = other.bench WHERE own.id = ANY(%s) ORDER BY 1, 3, 4",
        [runs],
    ).fetchall()
    foreign = connection.execute(
        "SELECT DISTINCT own.folder, own.number, other.folder, other.bench, login FROM runs own"
        r" JOIN runs other ON other.name = regexp_replace(own.name, '\.(c\d+|mistaken)$', '')"
        "  AND other.name <> own.name"
        " JOIN benches ON benches.id = other.bench WHERE own.id = ANY(%s) AND NOT EXISTS"
        "  (SELECT FROM runs mine WHERE mine.name = other.name AND mine.bench = own.bench)"
        " ORDER BY 1, 3, 4",
        [runs],
    ).fetchall()
    return [
        text.format(folder=folder, number=number, other=other, bench=bench, login=login)
        for text, rows in ((_NUMBER_TWICE, twice), (_OF_ANOTHER, foreign))
        for folder, number, other, bench, login in rows
    ]
