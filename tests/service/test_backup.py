"""deploy/backup.sh and restore.sh on a real PostgreSQL. A stand-in for Docker runs what `exec` is given."""

import os
import random
import stat

import psycopg
import pytest

from tests.support import programs
from tests.support.deployed import Deployment
from tests.support.running import wardrota
from tests.support.wards import Driver, moment, random_ward

_DOCKER = """#!/bin/sh
echo "$*" >> {log}
[ "$1 $2 $3 $4" = "compose exec -T postgres" ] || exit 0
shift 4
PATH={binaries}:$PATH PGHOST=127.0.0.1 PGPORT={port} exec "$@"
"""


class Host:
    """Compose's database and its owner, on the tests' server, and the operator's two commands."""

    def __init__(self, folder, server):
        self.folder, self.deployment, self._log = folder, Deployment(folder), folder / "docker.log"
        self.deployment.set_up()
        self._server, self.url = server, f"postgresql://wardrota@127.0.0.1:{server.port}/wardrota"
        binaries = (programs.postgres_binaries() / "initdb").resolve().parent
        (folder / "docker").write_text(_DOCKER.format(log=self._log, binaries=binaries, port=server.port))
        (folder / "docker").chmod(0o755)
        self.execute("CREATE ROLE wardrota LOGIN SUPERUSER")
        self.execute("CREATE DATABASE wardrota OWNER wardrota")

    def execute(self, statement):
        with psycopg.connect(self._server._url("postgres"), autocommit=True) as connection:
            cursor = connection.execute(statement)
            return [value for (value,) in cursor] if cursor.description else None

    def databases(self):
        return self.execute("SELECT datname FROM pg_database WHERE datname LIKE 'wardrota%' ORDER BY 1")

    def run(self, script, file):
        self._log.write_text("")
        path = f"{self.folder}{os.pathsep}{os.environ['PATH']}"
        return self.deployment.run(f"deploy/{script}", file, cwd=self.folder, env={"PATH": path}, umask=0o022)

    def has_stopped_wardrota(self):
        return "compose stop" in self._log.read_text()

    def remove(self):
        for name in self.databases():
            self.execute(f"DROP DATABASE {name} WITH (FORCE)")
        self.execute("DROP ROLE wardrota")


@pytest.fixture
def host(tmp_path, local_postgres, tidy):
    made = Host(tmp_path, local_postgres)
    tidy(made.remove)
    return made


def everything_in(url):
    with psycopg.connect(url) as connection:
        tables = connection.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'").fetchall()
        return {name: sorted(connection.execute(f"SELECT one::text FROM {name} AS one")) for (name,) in tables}


def test_a_backup_is_restored_whole_and_a_wrong_file_changes_nothing(host):
    assert host.run("backup.sh", "empty.dump").returncode == 0
    ward = Driver(host.url)
    ward.feed(*random_ward(random.Random(1), moment(-11), size=8))
    ward.request()
    assert ward.accept() is None
    backed_up, file = everything_in(host.url), host.folder / "a backup.dump"
    assert host.run("backup.sh", file.name).returncode == 0
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    assert "exists already" in host.run("backup.sh", file.name).stderr

    ward.sick("n01", 1, 2)
    ward.database.close()
    later = everything_in(host.url)
    assert later != backed_up
    (host.folder / "cut.dump").write_bytes(file.read_bytes()[: file.stat().st_size * 3 // 5])
    causes = {"cut.dump": "not a whole backup", "empty.dump": "not a backup of Wardrota", "none": "cannot be read"}
    for name, cause in causes.items():
        done = host.run("restore.sh", name)
        assert (done.returncode, cause in done.stderr) == (1, True), done.stderr
        assert not host.has_stopped_wardrota()
        assert (host.databases(), everything_in(host.url)) == (["wardrota"], later)

    done = host.run("restore.sh", file.name)
    assert done.returncode == 0, done.stderr
    assert host.has_stopped_wardrota()
    assert everything_in(host.url) == backed_up
    _, replaced = host.databases()
    assert done.stdout.endswith(f"dropdb --username=wardrota {replaced}\n")
    assert everything_in(host.url.removesuffix("wardrota") + replaced) == later
    assert wardrota(host.folder, "audit", "verify", "--db", host.url).returncode == 0


def test_a_failed_backup_leaves_no_file(host):
    host.execute("DROP DATABASE wardrota")
    assert "no backup was made" in host.run("backup.sh", "new.dump").stderr
    host.execute("CREATE DATABASE wardrota")
    host.deployment.add(WARDROTA_DATABASE_URL="postgresql://db.example.org/rota")
    assert "outside Compose" in host.run("backup.sh", "new.dump").stderr
    assert list(host.folder.glob("new.dump*")) == []
