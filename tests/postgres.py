"""A real PostgreSQL on loopback: one for each test process, and a database for each test."""

import itertools
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from poverka.archive.server.address import Address
from poverka.archive.server.connection import connect
from poverka.archive.server.schema import BENCH_ROLE, READER_ROLE, add_logins, migrate

ADMIN = "admin"
BENCHES = [f"bench{n}" for n in range(1, 9)]
# Only the login "guarded" is asked for a password.
_ACCESS = "host all guarded 127.0.0.1/32 scram-sha-256\nhost all all 127.0.0.1/32 trust\n"


def programs():
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    initdb = debian[-1] if debian else shutil.which("initdb")
    if not initdb:
        pytest.skip("needs PostgreSQL's initdb: apt-get install postgresql")
    pytest.importorskip("psycopg", reason='needs psycopg: pip install "poverka[server]"')
    return Path(initdb).resolve().parent


class Postgres:
    """With fsync off a killed server still loses nothing: only a power cut would."""

    def __init__(self, *, fsync=False):
        self.programs, self._fsync = programs(), fsync
        self.folder = Path(tempfile.mkdtemp(prefix="poverka-postgres-"))
        self._user, self._names, self.process = {}, itertools.count(1), None
        if hasattr(os, "geteuid") and os.geteuid() == 0:  # PostgreSQL refuses to run as root
            import pwd

            nobody = pwd.getpwnam("nobody")
            self._user = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
            os.chown(self.folder, nobody.pw_uid, nobody.pw_gid)
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]

    def __enter__(self):
        try:
            words = ["-D", "data", "-U", ADMIN, "-E", "UTF8", "--locale=C", "-A", "trust", "-N"]
            assert self._spawn("initdb", *words).wait(120) == 0, self.log()
            (self.folder / "data/pg_hba.conf").write_text(_ACCESS)
            self.start()
            template = self._create("prepared", "template0")
            with connect(template.address(ADMIN), any_schema=True) as connection:
                migrate(connection)
                add_logins(connection, BENCHES, BENCH_ROLE)
                add_logins(connection, ["auditor"], READER_ROLE)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        if self.process and self.process.poll() is None:
            self.process.send_signal(getattr(signal, "SIGQUIT", signal.SIGTERM))
            self.process.wait(30)
        shutil.rmtree(self.folder, ignore_errors=True)

    def _spawn(self, program, *words):
        with (self.folder / "log").open("ab") as log:
            command = [self.programs / program, *words]
            return subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log, **self._user)

    def log(self):
        return (self.folder / "log").read_text(errors="replace")

    def start(self):
        """After a kill it cannot start until the old server's processes have noticed and gone."""
        import psycopg

        settings = {
            "listen_addresses": "127.0.0.1",
            "port": self.port,
            "unix_socket_directories": "",
            "fsync": "on" if self._fsync else "off",
            "shared_buffers": "32MB",
            "dynamic_shared_memory_type": "windows" if os.name == "nt" else "mmap",
        }
        deadline = time.monotonic() + 60
        while time.monotonic() < deadline:
            if self.process is None or self.process.poll() is not None:
                words = [f"--{name}={value}" for name, value in settings.items()]
                self.process = self._spawn("postgres", "-D", "data", *words)
            try:
                return Database(self, "postgres").sql("SELECT")
            except psycopg.OperationalError:
                time.sleep(0.05)
        raise AssertionError(self.log())

    def kill(self):
        self.process.kill()
        self.process.wait()

    @contextmanager
    def down(self):
        self.kill()
        try:
            yield
        finally:
            self.start()

    def _create(self, name, template):
        Database(self, "postgres").sql(f"CREATE DATABASE {name} TEMPLATE {template}")
        return Database(self, name)

    @contextmanager
    def database(self, template="prepared"):
        database = self._create(f"test{next(self._names)}", template)
        yield database
        Database(self, "postgres").sql(f"DROP DATABASE {database.name} WITH (FORCE)")


class Database:
    def __init__(self, server, name):
        self.server, self.name = server, name

    def url(self, login="bench1"):
        return f"postgresql://{login}@127.0.0.1:{self.server.port}/{self.name}"

    def address(self, login="bench1"):
        return Address(self.url(login))

    def connect(self, login="bench1", **options):
        """As the product does."""
        return connect(self.address(login), **options)

    def sql(self, statement, values=None, *, login=ADMIN):
        """The rows, if it gives any. Errors are psycopg's own."""
        import psycopg

        options = {"autocommit": True, "connect_timeout": 10, "options": "-csearch_path=poverka"}
        with psycopg.connect(self.url(login), **options) as connection:
            cursor = connection.execute(statement, values)
            return cursor.fetchall() if cursor.description else None


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture
def database(postgres):
    """With the tables, and the logins admin, bench1 to bench8 and auditor."""
    with postgres.database() as database:
        yield database


@pytest.fixture
def empty_database(postgres):
    with postgres.database("template0") as database:
        yield database


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result
