"""`poverka server init`: the tables and the roles of a laboratory's PostgreSQL server."""

import argparse

from poverka.archive.server.address import required_address
from poverka.archive.server.connection import connect
from poverka.archive.server.schema import BENCH_ROLE, READER_ROLE, add_logins, migrate
from poverka.cli import add_language, languages
from poverka.text import Text

# A migration may have to index ten years of runs.
_PATIENCE_SECONDS = 3600
_UPDATED = Text("Таблицы и роли сервера обновлены.", "The server's tables and roles were updated.")
_CURRENT = Text(
    "Таблицы и роли сервера уже в порядке.", "The server's tables and roles are up to date."
)
_LOGIN = Text(
    "{name}: учётная запись готова. Пароль ей задают в psql: \\password {name}",
    "{name}: the login is ready. Give it a password in psql: \\password {name}",
)


def configure(parser: argparse.ArgumentParser) -> None:
    summary = "создать или обновить таблицы и роли / make or update the tables and the roles"
    actions = parser.add_subparsers(dest="action", required=True)
    init = actions.add_parser("init", help=summary, description=summary)
    logins = {
        "--bench": "учётная запись стенда: добавляет и читает / a bench's login: adds and reads",
        "--reader": "учётная запись, которая только читает / a login that only reads",
    }
    for flag, purpose in logins.items():
        init.add_argument(flag, action="append", default=[], metavar="NAME", help=purpose)
    add_language(init)


def run(arguments: argparse.Namespace) -> int:
    address = required_address()
    with (
        connect(address, seconds=_PATIENCE_SECONDS, any_schema=True) as connection,
        connection.transaction(),
    ):
        lines = [_UPDATED if migrate(connection) else _CURRENT]
        add_logins(connection, arguments.bench, BENCH_ROLE)
        add_logins(connection, arguments.reader, READER_ROLE)
    lines += [_LOGIN.format(name=name) for name in arguments.bench + arguments.reader]
    for language in languages(arguments):
        print(Text.join("\n", lines)[language])
    return 0
