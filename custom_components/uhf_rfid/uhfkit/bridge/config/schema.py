"""The bridge's configuration, from a YAML file or from a device and a broker alone."""

import os
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any, TypeAlias
from zoneinfo import ZoneInfo

import voluptuous as vol

from ...errors import InvalidValueError
from ...link.devices import can_share, is_on_network, listen_address, parse_device
from ...rules.enrolment import Doubt, Source, read_tag
from ...rules.options import (
    ADDRESS_LIMITS,
    ANTENNA_LIMITS,
    LIMITS,
    RELAY_PIN_LIMITS,
    Limits,
    Options,
)
from ...rules.tags import FIELDS, Tag, parse_field
from .credentials import Credentials, MqttConfig, TlsConfig, load_credentials
from .gates.conflicts import conflicts_of
from .gates.parts import GateConfig
from .gates.schema import read_gates, warnings_about
from .topics import BRIDGE, level
from .validators import (
    MAX_NAME,
    Validator,
    boolean,
    by_name,
    explained,
    get_dialect,
    number,
    section,
    text,
)
from .yaml_file import YamlFile

_TLS_PORT = 8883
_LONE_READER = "gate"
_HOST = re.compile(r"[\w.-]+|[0-9a-fA-F]*:[0-9a-fA-F]*:[\w:.%]*")
_BROKER = re.compile(r"(?:\[(?P<bracketed>.+)\]|(?P<host>[^:]+))(?::(?P<port>\d+))?")

_Doubts: TypeAlias = list[tuple[int, Doubt]]
"""Each with the position of its tag in the file."""


@dataclass(frozen=True, kw_only=True)
class ReaderConfig:
    """One entry of `readers`."""

    device: str
    dialect: str | None = None
    baud: int | None = None
    address: int | None = None
    relay_pin: int | None = None
    options: Options = field(default_factory=Options)


@dataclass(frozen=True)
class FileWarning:
    """Something in the file that may not do what was meant."""

    subject: str
    """Where it is."""
    text: str
    """Where it is, how it was read, and what to write."""
    unless_read: str | None
    """The doubtful ID, if a reader that reads it would prove it right."""


@dataclass(frozen=True, kw_only=True)
class Config:
    """Everything but the secrets."""

    mqtt: MqttConfig = field(default_factory=MqttConfig)
    data_dir: Path
    log_days: int = 90
    log_rows: int = 100_000
    timezone: ZoneInfo | None = None
    readers: Mapping[str, ReaderConfig]
    gates: Mapping[str, GateConfig] = field(default_factory=dict)
    tags: Mapping[str, Tag] = field(default_factory=dict)
    warnings: Sequence[FileWarning] = ()
    file: Path | None = None


def load_config(path: Path) -> Config:
    """Return a file's configuration, or raise `InvalidValueError`."""
    file = YamlFile(path)
    with _explained_in(file):
        return _from_file(file)


def load_with_credentials(path: Path) -> tuple[Config, Credentials]:
    """Also read the secrets that the file names, which only the bridge itself needs."""
    file = YamlFile(path)
    with _explained_in(file):
        config = _from_file(file)
        return config, load_credentials(config.mqtt)


def usual_data_dir() -> Path:
    """Return where a bridge without a file keeps its data, unless it is told another place."""
    state = os.environ.get("XDG_STATE_HOME") or "~/.local/state"
    return Path(os.path.expanduser(state), "uhfkit")  # noqa: PTH111 - Path's can raise


def config_of_folder(data_dir: Path) -> Config:
    """Return what the tags and the log need to know of a bridge without a file."""
    return Config(data_dir=data_dir, readers={_LONE_READER: ReaderConfig(device="")})


def config_without_file(device: str, broker: str) -> tuple[Config, Credentials]:
    """Return the configuration for one reader and a broker given as HOST or HOST:PORT."""
    found = _BROKER.fullmatch(broker)
    mqtt = {"host": found["bracketed"] or found["host"], "port": found["port"]} if found else {}
    data = {
        "mqtt": {"host": broker} | {key: value for key, value in mqtt.items() if value},
        "data_dir": str(usual_data_dir()),
        "readers": {_LONE_READER: {"device": device}},
    }
    try:
        config, _ = _build(data, Path.cwd())
        return config, load_credentials(config.mqtt)
    except vol.Invalid as error:
        raise InvalidValueError(f"{error.path[-1]}: {error.msg}") from None


def check_rules(rules: Mapping[str, Any], readers: Collection[str]) -> None:
    """Raise `InvalidValueError` if these fields of a tag name something that the bridge lacks."""
    for name in parse_field("readers", rules.get("readers")) or ():
        if _own_spelling(name, readers) not in readers:
            raise InvalidValueError(
                f"readers: there is no reader {name!r}. Choose from {', '.join(readers)}"
            )
    if isinstance(entity := parse_field("schedule", rules.get("schedule")), str):
        raise InvalidValueError(
            f"schedule: the bridge cannot see {entity} in Home Assistant. "
            "Write times, like mon-fri 08:00-17:00"
        )


def with_own_readers(tag: Tag, readers: Collection[str]) -> Tag:
    """Return the tag with its readers spelt as the bridge spells them, as `gate` for `Gate`."""
    names = tag.readers and tuple(dict.fromkeys(_own_spelling(it, readers) for it in tag.readers))
    return tag if names == tag.readers else replace(tag, readers=names)


def _own_spelling(name: str, readers: Collection[str]) -> str:
    """Case does not matter, as in Home Assistant, unless only that tells two readers apart."""
    alike = [each for each in readers if each.casefold() == name.casefold()]
    return alike[0] if len(alike) == 1 else name


@contextmanager
def _explained_in(file: YamlFile) -> Iterator[None]:
    try:
        yield
    except vol.Invalid as error:
        # An error of the engine may begin with the key, which is named once.
        problem = error.msg.removeprefix(f"{error.path[-1]}: ") if error.path else error.msg
        raise file.error(error.path, problem) from None


def _from_file(file: YamlFile) -> Config:
    config, doubts = _build(file.data or {}, file.path.absolute().parent)
    warnings = []
    for at, doubt in doubts:
        place = file.place(["tags", at, doubt.field])
        text = f"{place}: {str(doubt).removeprefix(f'{doubt.field}: ')}"
        unless_read = doubt.read_as if doubt.field == "id" else ""
        warnings.append(FileWarning(f"{place} ({doubt.code})", text, unless_read or None))
    for name, gate in config.gates.items():
        for key, warning in warnings_about(gate):
            place = file.place(["gates", name, key])
            warnings.append(FileWarning(place, f"{place}: {warning}", None))
    return replace(config, warnings=warnings, file=file.path.absolute())


def _build(data: object, folder: Path) -> tuple[Config, _Doubts]:
    def path(value: object) -> Path:
        return folder / os.path.expanduser(text(value))  # noqa: PTH111 - Path's can raise

    found = section(
        {
            "mqtt": partial(_mqtt, path),
            "data_dir": path,
            "log_days": number(Limits(1, 3650, whole=True)),
            "log_rows": number(Limits(1, 10_000_000, whole=True)),
            "timezone": _timezone,
            "readers": _readers,
            "gates": lambda value: value,
            "tags": lambda value: value,
        },
        required=["readers"],
        may_be_empty=["mqtt", "gates", "tags"],
    )(data)
    read_tags = vol.Schema({"tags": partial(_tags, found["readers"])})
    tags, doubts = read_tags({"tags": found.get("tags", [])})["tags"]
    if (gates := found.pop("gates", {})) != {}:
        pulses = {name: reader.options.pulse for name, reader in found["readers"].items()}
        found |= vol.Schema({"gates": partial(read_gates, pulses)})({"gates": gates})
    config = Config(**{"data_dir": folder / "data"} | found | {"tags": tags})
    for name in config.gates:
        for keys, problem in conflicts_of(name, config):
            raise vol.Invalid(problem, ["gates", name, *keys])
    return config, doubts


def _mqtt(path: Validator, value: object) -> MqttConfig:
    def tls(value: object) -> TlsConfig | None:
        if isinstance(value, str):
            return TlsConfig() if boolean(value) else None
        keys = {"ca": path, "certificate": path, "key": path, "verify": boolean}
        return TlsConfig(**section(keys)(value))

    found = section(
        {
            "host": _host,
            "port": number(Limits(1, 0xFFFF, whole=True)),
            "username": text,
            "password": text,
            "password_file": path,
            "tls": tls,
            "base_topic": _topic,
            "discovery": boolean,
            "discovery_prefix": _topic,
            "commands": boolean,
        }
    )(value)
    return MqttConfig(**({"port": _TLS_PORT} if found.get("tls") else {}) | found)


def _host(value: object) -> str:
    if not _HOST.fullmatch(host := text(value).strip()):
        raise InvalidValueError("it takes a name or an address alone, with no scheme, user or port")
    return host


def _topic(value: object) -> str:
    topic = text(value).strip().strip("/")
    parts = topic.split("/")
    if not all(part and part == level(part) for part in parts) or topic.startswith("$"):
        raise InvalidValueError(f"{value!r} is not a topic. Leave out +, #, $ and empty levels")
    if len(topic) > MAX_NAME:
        raise InvalidValueError(f"it takes at most {MAX_NAME} characters")
    return topic


def _timezone(value: object) -> ZoneInfo:
    try:
        return ZoneInfo(text(value).strip())
    except (KeyError, ValueError, OSError):
        raise InvalidValueError(f"{value!r} is not a time zone, like Europe/Berlin") from None


def _antennas(value: object) -> list[float]:
    return [
        number(ANTENNA_LIMITS)(each) for each in (value if isinstance(value, list) else [value])
    ]


def _option(key: str) -> Validator:
    if key in LIMITS:
        return number(LIMITS[key])
    if key.endswith("_antennas"):
        return _antennas
    return lambda value: getattr(Options(**{key: text(value).lower()}), key)  # type: ignore[arg-type]


_OPTIONS = [each.name for each in fields(Options)]
_reader_section = section(
    {
        "device": lambda value: parse_device(text(value)),
        "dialect": lambda value: get_dialect(text(value).strip().lower()).name,
        "baud": number(Limits(300, 4_000_000, whole=True)),
        "address": number(ADDRESS_LIMITS),
        "relay_pin": number(RELAY_PIN_LIMITS),
        **{key: _option(key) for key in _OPTIONS},
    },
    required=["device"],
    may_be_empty=["dialect", "baud", "address", "open_relay"],
)


def _reader(value: object) -> ReaderConfig:
    found = _reader_section(value)
    options = Options(**{key: found.pop(key) for key in _OPTIONS if key in found})
    reader = ReaderConfig(**found, options=options)
    if (
        reader.dialect
        and (relay := options.open_relay)
        and relay > get_dialect(reader.dialect).wired_to(reader.relay_pin).relays
    ):
        raise vol.Invalid(f"{reader.dialect} readers have no relay {relay}", ["open_relay"])
    return reader


def _readers(value: object) -> dict[str, ReaderConfig]:
    if_none = "it takes a name for each reader, like gate: {device: /dev/ttyUSB0}"
    readers: dict[str, ReaderConfig] = by_name(_reader, if_none, {BRIDGE: "the bridge"})(value)
    _check_buses(readers)
    _check_listeners(readers)
    return readers


def _check_buses(readers: Mapping[str, ReaderConfig]) -> None:
    buses: dict[str, list[str]] = {}
    for name, reader in readers.items():
        port = reader.device if is_on_network(reader.device) else os.path.realpath(reader.device)
        for other in buses.setdefault(port, []):
            if not can_share(reader.address, readers[other].address):
                problem = f"{other} has this device too. On a bus, give each its own address"
                raise vol.Invalid(problem, [name, "device"])
            if reader.device != readers[other].device:
                raise vol.Invalid(f"{other} has this device too. Spell it alike", [name, "device"])
            ours, theirs = reader.dialect, readers[other].dialect
            if ours and theirs and get_dialect(ours).clashes_with(get_dialect(theirs)):
                problem = (
                    f"{other} has this device too. {ours} cannot share a line with {theirs}, as "
                    "the two would act on each other's commands. Give each a connection of its own"
                )
                raise vol.Invalid(problem, [name, "device"])
        buses[port].append(name)


def _check_listeners(readers: Mapping[str, ReaderConfig]) -> None:
    for (other, first), (name, second) in combinations(readers.items(), 2):
        theirs, ours = listen_address(first.device), listen_address(second.device)
        if theirs and ours and ours.collides_with(theirs):
            problem = f"{other} listens on this port too. Give both the same host after listen://"
            raise vol.Invalid(problem, [name, "device"])


# A rule without a value is an error: it must not be taken for no restriction.
_tag_section = section(
    {key: partial(parse_field, key) for key in FIELDS}
    | {"id": lambda typed: read_tag({"id": typed}, Source.FILE)},
    required=["id"],
    may_be_empty=["name"],
)


def _tags(readers: Collection[str], value: object) -> tuple[dict[str, Tag], _Doubts]:
    if not isinstance(value, list):
        raise vol.Invalid(
            "it takes a list, with a dash before each tag: - {id: E200..., name: Car}"
        )
    tags: dict[str, Tag] = {}
    doubts: _Doubts = []

    def add(entry: Any) -> None:
        check_rules(_tag_section(entry), readers)  # First, since its errors know their line.
        tag, about_it = read_tag(entry, Source.FILE)
        if tag.id in tags:
            raise InvalidValueError(f"{tag.id} is listed twice. Keep only one")
        doubts.extend((len(tags), doubt) for doubt in about_it)
        tags[tag.id] = with_own_readers(tag, readers)

    vol.Schema(dict.fromkeys(range(len(value)), explained(add)))(dict(enumerate(value)))
    return tags, doubts
