"""How to reach the broker, and the secrets that it asks for."""

import os
import ssl
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn

import voluptuous as vol

from ...errors import InvalidValueError
from ...text import encoding_of
from .files import MEGABYTE, check_size, read_small

USERNAME_VARIABLE = "UHFKIT_MQTT_USERNAME"
PASSWORD_VARIABLE = "UHFKIT_MQTT_PASSWORD"

_MAX_FILE = MEGABYTE
_MAX_LOGIN = 0xFFFF  # MQTT has no room for more.


@dataclass(frozen=True, kw_only=True)
class TlsConfig:
    """The `tls` section."""

    ca: Path | None = None
    certificate: Path | None = None
    key: Path | None = None
    verify: bool = True


@dataclass(frozen=True, kw_only=True)
class MqttConfig:
    """The `mqtt` section."""

    host: str = "localhost"
    port: int = 1883
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    password_file: Path | None = None
    tls: TlsConfig | None = None
    base_topic: str = "uhfkit"
    discovery: bool = True
    discovery_prefix: str = "homeassistant"
    commands: bool = True


@dataclass(frozen=True, kw_only=True)
class Credentials:
    """What was found in the configuration, in the files that it names, or in the environment."""

    username: str | None
    password: str | None = field(repr=False)
    tls: ssl.SSLContext | None


def load_credentials(mqtt: MqttConfig) -> Credentials:
    """Read the secrets, or raise `vol.Invalid` with the key that is at fault."""
    username = mqtt.username or os.environ.get(USERNAME_VARIABLE) or None
    password = mqtt.password or os.environ.get(PASSWORD_VARIABLE) or None
    if mqtt.password_file:
        if mqtt.password:
            raise _invalid("give password or password_file, not both", "password_file")
        password = _read_password(mqtt.password_file)
    if password and not username:
        raise _invalid(f"a password needs a username. Add it, or {USERNAME_VARIABLE}", "username")
    for key, value in {"username": username, "password": password}.items():
        if value and len(value.encode(errors="replace")) > _MAX_LOGIN:
            raise _invalid(f"it takes at most {_MAX_LOGIN} bytes", key)
    return Credentials(
        username=username, password=password, tls=_tls_context(mqtt.tls) if mqtt.tls else None
    )


def _invalid(problem: str, *keys: str) -> vol.Invalid:
    return vol.Invalid(problem, ["mqtt", *keys])


def _read_password(path: Path) -> str:
    try:
        data = read_small(path, _MAX_FILE)
        password = data.decode(encoding_of(data[:4])).rstrip("\r\n")
    except OSError as error:
        raise _invalid(f"cannot read {path}: {error.strerror}", "password_file") from None
    except InvalidValueError as error:
        raise _invalid(str(error), "password_file") from None
    except UnicodeDecodeError:
        raise _invalid(f"save {path} as UTF-8", "password_file") from None
    if not password or "\n" in password:
        raise _invalid(f"{path} must hold one line: the password", "password_file")
    return password


def _tls_context(tls: TlsConfig) -> ssl.SSLContext:
    for key, path in {"ca": tls.ca, "certificate": tls.certificate, "key": tls.key}.items():
        try:
            with suppress(OSError):  # Loading it will say so.
                if path:
                    check_size(path, _MAX_FILE)
        except InvalidValueError as error:
            raise _invalid(str(error), "tls", key) from None
    try:
        context = ssl.create_default_context(cafile=tls.ca)
    except OSError as error:
        raise _invalid(f"cannot load {tls.ca} as PEM: {error.strerror}", "tls", "ca") from None
    # Python 3.13 began to refuse the home-made CAs that most Mosquitto guides produce.
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    if not tls.verify:
        context.check_hostname = False
        context.verify_mode = ssl.CERT_NONE
    if tls.certificate:
        try:
            context.load_cert_chain(tls.certificate, tls.key, _refuse_passphrase)
        except OSError as error:
            problem = f"cannot load {tls.certificate} and its key as PEM: {error.strerror}"
            raise _invalid(problem, "tls", "certificate") from None
    elif tls.key:
        raise _invalid("a key needs its certificate. Add it", "tls", "certificate")
    return context


def _refuse_passphrase() -> NoReturn:
    # OpenSSL would otherwise wait for somebody to type it.
    raise _invalid("the key has a passphrase. Remove it with openssl pkey", "tls", "key")
