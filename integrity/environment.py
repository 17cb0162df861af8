"""The settings that come from the environment. A value that is not understood is refused."""

import os
import secrets
import tempfile
import urllib.parse
import zoneinfo
from pathlib import Path
from typing import Any

import dj_database_url
import platformdirs
import tzlocal
from django.core.exceptions import ImproperlyConfigured

_PACKAGE = Path(__file__).resolve().parent
#: The folder that holds templates/ and fixtures/: the checkout if this is one, or else the installed package.
RESOURCES = _PACKAGE.parent if (_PACKAGE.parent / "pyproject.toml").is_file() else _PACKAGE


def data_dir() -> Path:
    folder = Path(os.environ.get("WELDWATCH_DATA_DIR") or platformdirs.user_data_dir("weldwatch")).expanduser()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise ImproperlyConfigured(f"WELDWATCH_DATA_DIR: cannot write to {folder}: {error.strerror}") from None
    return folder.resolve()


def secret_key(folder: Path) -> str:
    path = folder / "secret-key"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=folder, delete=False) as draft:
            draft.write(secrets.token_urlsafe(50))
        # A link appears whole or not at all, and never replaces the key of a process that started at the same time.
        try:
            os.link(draft.name, path)
        except FileExistsError:
            pass
        except OSError:
            Path(draft.name).replace(path)
        Path(draft.name).unlink(missing_ok=True)
    return path.read_text().strip()


def database(folder: Path) -> dict[str, Any]:
    url = os.environ.get("DATABASE_URL", "")
    if url and url.partition(":")[0] not in ("sqlite", "postgres", "postgresql"):
        raise ImproperlyConfigured("DATABASE_URL: must start with postgres:// or sqlite://")
    try:
        config = dict(dj_database_url.parse(url)) if url else {"NAME": str(folder / "weldwatch.sqlite3")}
    except ValueError as error:
        raise ImproperlyConfigured(f"DATABASE_URL: {error}") from None
    if url.startswith("postgres"):
        return config
    # Without IMMEDIATE, a transaction that reads and then writes fails whenever another thread writes.
    options = {"transaction_mode": "IMMEDIATE", "timeout": 60, "init_command": "PRAGMA journal_mode=WAL"}
    return config | {"ENGINE": "django.db.backends.sqlite3", "OPTIONS": options}


def broker_url() -> str:
    url = os.environ.get("BROKER_URL", "")
    if url and url.partition("://")[0] not in ("redis", "rediss", "amqp", "amqps"):
        raise ImproperlyConfigured("BROKER_URL: must start with redis:// or amqp://")
    return url


def time_zone() -> str:
    if not (name := os.environ.get("WELDWATCH_TIME_ZONE")):
        try:
            return tzlocal.get_localzone_name() or "UTC"
        except (LookupError, ValueError):
            return "UTC"
    try:
        return zoneinfo.ZoneInfo(name).key
    except (LookupError, ValueError):
        raise ImproperlyConfigured(f"WELDWATCH_TIME_ZONE: {name!r} is not a zone, such as Europe/Oslo") from None


def mail() -> dict[str, Any]:
    """Return Django's EMAIL_ settings. With no host, nothing is emailed."""
    url = urllib.parse.urlsplit(os.environ.get("WELDWATCH_EMAIL_URL", ""))
    ports = {"smtp": 25, "smtp+tls": 587, "smtp+ssl": 465}
    if not url.geturl():
        return {"EMAIL_HOST": ""}
    try:
        port = url.port or ports[url.scheme]
        if url.scheme not in ports or not url.hostname:
            raise ValueError
    except (KeyError, ValueError):
        raise ImproperlyConfigured("WELDWATCH_EMAIL_URL: must be like smtp+tls://user:password@host:587") from None
    return {
        "EMAIL_HOST": url.hostname,
        "EMAIL_PORT": port,
        "EMAIL_HOST_USER": urllib.parse.unquote(url.username or ""),
        "EMAIL_HOST_PASSWORD": urllib.parse.unquote(url.password or ""),
        "EMAIL_USE_TLS": url.scheme == "smtp+tls",
        "EMAIL_USE_SSL": url.scheme == "smtp+ssl",
        "EMAIL_TIMEOUT": 30,
        "DEFAULT_FROM_EMAIL": os.environ.get("WELDWATCH_EMAIL_FROM") or "weldwatch@localhost",
    }


def allowed_hosts() -> list[str]:
    named = os.environ.get("WELDWATCH_ALLOWED_HOSTS", "").replace(",", " ").split()
    return ["localhost", "127.0.0.1", "[::1]", *named]
