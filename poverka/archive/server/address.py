"""Where the server is. The address may hold a password, so it is never shown whole."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote

from poverka.errors import InputError
from poverka.lab.laboratory import Laboratory, find_laboratory

VARIABLE = "POVERKA_SERVER"
_LONGEST = 2000
_PASSWORD = re.compile(r"://[^@]*:[^@]*@|password\s*=", re.IGNORECASE)


@dataclass(frozen=True)
class Address:
    #: For libpq only.
    url: str = field(repr=False)


def server_address(laboratory: Laboratory | None) -> Address | None:
    """The variable's, or else the laboratory's. None for a laboratory that has no server."""
    setting = laboratory.server if laboratory else None
    if setting and _PASSWORD.search(unquote(str(setting))):
        raise InputError(
            "conftest.py: в настройке server не должно быть пароля; перенесите его в файл "
            "паролей PostgreSQL (.pgpass, в Windows pgpass.conf) или в PGPASSWORD",
            "conftest.py: the setting server must hold no password; move it to PostgreSQL's "
            "password file (.pgpass, on Windows pgpass.conf) or to PGPASSWORD",
        )
    url = os.environ.get(VARIABLE, "").strip() or setting
    return Address(str(url)) if url else None


def has_server(laboratory: Laboratory | None) -> bool:
    """By default the laboratory in the current folder. An address that is at fault counts."""
    try:
        return bool(server_address(None) or server_address(laboratory or laboratory_here()))
    except InputError:
        return True


def laboratory_here() -> Laboratory | None:
    try:
        return find_laboratory(Path.cwd())
    except InputError:
        return None


def required_address(laboratory: Laboratory | None = None) -> Address:
    """By default that of the laboratory in the current folder, if there is one."""
    if address := server_address(laboratory or laboratory_here()):
        return address
    raise InputError(
        "сервер не указан: задайте {name}=postgresql://… или server в conftest.py лаборатории",
        "no server is named: set {name}=postgresql://…, or server in the laboratory's conftest.py",
        name=VARIABLE,
    )


def parameters(address: Address) -> dict[str, str]:
    """As libpq reads them. Its own complaints quote the address, password and all."""
    import psycopg

    try:
        found = {k: str(v) for k, v in psycopg.conninfo.conninfo_to_dict(address.url).items()}
    except (psycopg.Error, ValueError):
        found = {}
    # A bare @ or / in a password moves the rest of it into the host, the port or the database.
    spilt = "@" in found.get("host", "") + found.get("dbname", "")
    numeric = re.fullmatch(r"[0-9,]*", found.get("port", ""))
    if not found or spilt or not numeric or len(address.url) > _LONGEST:
        raise InputError(
            "адрес сервера не разобран; нужен вид postgresql://ИМЯ@УЗЕЛ:5432/БАЗА, не длиннее "
            "{n} знаков, а особые знаки в нём пишут как %40",
            "the server's address makes no sense; expected postgresql://USER@HOST:5432/DATABASE, "
            "of {n} characters at most, with special characters written as in %40",
            n=_LONGEST,
        )
    return found
