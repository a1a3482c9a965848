"""The SQLite file: opening it safely, and turning its faults into clear messages."""

import os
import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import platformdirs

from sopcore.problem.errors import SopError

FORMAT_VERSION = 1
APPLICATION_ID = 0x534F504C  # "SOPL"
LOCK_SECONDS = 10.0


def default_home() -> Path:
    return Path(os.environ.get("SOPCORE_HOME") or platformdirs.user_data_dir("sopcore", appauthor=False)).absolute()


class Database:
    """One connection for each thread. Nothing is opened, or created, before the first query."""

    def __init__(self, home: Path) -> None:
        self.home, self.path = home, home / "sopcore.db"
        self._local = threading.local()

    def rows(self, sql: str, values: Sequence[Any] = ()) -> list[sqlite3.Row]:
        with self._explained():
            return self.connection().execute(sql, values).fetchall()

    def row(self, sql: str, values: Sequence[Any] = ()) -> sqlite3.Row | None:
        return next(iter(self.rows(sql, values)), None)

    def insert(self, table: str, verb: str = "INSERT", /, **columns: Any) -> None:
        marks = ", ".join("?" * len(columns))
        self.rows(f"{verb} INTO {table} ({', '.join(columns)}) VALUES ({marks})", list(columns.values()))

    def update(self, table: str, key: str, **columns: Any) -> None:
        assignments = ", ".join(f"{name} = ?" for name in columns)
        self.rows(f"UPDATE {table} SET {assignments} WHERE id = ?", [*columns.values(), key])

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All or nothing. A transaction inside another joins it."""
        with self._explained():
            connection = self.connection()
            if connection.in_transaction:
                yield
                return
            with connection:
                connection.execute("BEGIN IMMEDIATE")
                yield

    def release_space(self) -> None:
        with self._explained():
            self.connection().executescript("PRAGMA incremental_vacuum; PRAGMA wal_checkpoint(PASSIVE)")

    def size(self) -> int:
        return sum(path.stat().st_size for path in self.home.glob("sopcore.db*"))

    def connection(self) -> sqlite3.Connection:
        if not hasattr(self._local, "connection"):
            self.home.mkdir(parents=True, exist_ok=True)
            connection = sqlite3.connect(self.path, timeout=LOCK_SECONDS, isolation_level=None)
            try:
                self._prepare(connection)
            except BaseException:
                connection.close()
                raise
            connection.row_factory = sqlite3.Row
            self._local.connection = connection
        return self._local.connection

    def _prepare(self, connection: sqlite3.Connection) -> None:
        """Nothing is written until the file is known to be ours, or empty."""
        version, application, tables = connection.execute(
            "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_user_version, pragma_application_id"
        ).fetchone()
        if tables and application != APPLICATION_ID:
            raise SopError(f"{self.path} is not a SOP Lab database. Move it away, or set SOPCORE_HOME.")
        if version > FORMAT_VERSION:
            raise SopError(
                f"{self.path} was written by a newer SOP Lab (format {version}; this one reads {FORMAT_VERSION}). "
                "Upgrade, or set SOPCORE_HOME to another folder. The file is unchanged."
            )
        if not tables:
            from filelock import FileLock

            # Switching to WAL does not wait for other connections, so two first starts must take turns.
            with FileLock(self.home / "create.lock", timeout=LOCK_SECONDS):
                connection.executescript(
                    "PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = WAL; BEGIN IMMEDIATE;"
                    f"{Path(__file__).with_name('schema.sql').read_text(encoding='utf-8')};"
                    f"PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {FORMAT_VERSION}; COMMIT;"
                )
        connection.executescript("PRAGMA foreign_keys = ON; PRAGMA synchronous = NORMAL")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.DatabaseError as error:
            code = getattr(error, "sqlite_errorcode", 0) & 0xFF
            if code not in _FAULTS:
                raise
            raise SopError(_FAULTS[code].format(path=self.path)) from None
        except OSError as error:
            raise SopError(f"Cannot use the data folder {self.home}: {error.strerror}.") from None


_DAMAGED = "The database {path} is damaged. It has been left as it is: restore a copy, or move it away to start afresh."
_FAULTS = {
    sqlite3.SQLITE_BUSY: "The database {path} is locked by another program. Close that program and try again.",
    sqlite3.SQLITE_FULL: "The disk that holds {path} is full. What was stored is safe; free some space.",
    sqlite3.SQLITE_IOERR: "The database {path} could not be read or written. Is the disk full?",
    sqlite3.SQLITE_CORRUPT: _DAMAGED,
    sqlite3.SQLITE_NOTADB: _DAMAGED,
    sqlite3.SQLITE_READONLY: "The database {path} is read-only. Set SOPCORE_HOME to a folder that you can write.",
    sqlite3.SQLITE_CANTOPEN: "The database {path} cannot be opened. Set SOPCORE_HOME to a folder that you can write.",
}
