"""Which bridge's data a command means: `--config`, `--data-dir`, or the usual folder."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TypedDict

from ...bridge.config.schema import Config, config_of_folder, load_config, usual_data_dir
from ...bridge.storage.config_mark import last_config_file
from ...bridge.storage.database import Database
from ...errors import InvalidValueError
from ..output import print_remarks
from ..parsing import argument

PLACE = (
    argument("--config", "The bridge's YAML file.", metavar="FILE", type=Path),
    argument(
        "--data-dir",
        "The bridge's data. By default that of a bridge that was started without a file.",
        metavar="DIR",
        type=Path,
    ),
)


class Place(TypedDict):
    """What was given for `PLACE`."""

    config: Path | None
    data_dir: Path | None


def find_data(place: Place, *, may_create: bool = False) -> tuple[Database, Config]:
    """Return the database and its bridge's configuration.

    Without a file, a folder that has no database is likely a mistake. One is made only for a
    command that `may_create` it, in a folder that was named, and with a warning.
    """
    file, folder = place["config"], place["data_dir"]
    if file and folder:
        raise InvalidValueError("Give either --config or --data-dir. The file names its data_dir")
    if file:
        config = load_config(file)
        return Database(config.data_dir), config
    config = config_of_folder(folder or usual_data_dir())
    database = Database(config.data_dir)
    if not database.is_missing():
        config = _as_its_bridge_has_it(database, config)
        if not folder:  # Whoever has since moved on to a file would change tags that nobody uses.
            print_remarks(f"Using {config.data_dir}. For a bridge with a file, add --config FILE")
    elif folder and may_create:
        print_remarks(
            f"Warning: {folder} has no data of a bridge, so a new database is made. "
            "Only a bridge that is started on this folder will use it"
        )
    else:
        raise InvalidValueError(
            f"There is no data of a bridge in {config.data_dir}. Give the --config FILE or the "
            "--data-dir DIR with which the bridge is started, and run this as the bridge's user"
        )
    return database, config


def _as_its_bridge_has_it(database: Database, config: Config) -> Config:
    """Add the file with which a bridge last ran here, since the tags in it overrule the others."""
    if (file := last_config_file(database)) and os.path.lexists(file):
        # A copy of the folder, such as a backup, must not lead to the original.
        return replace(load_config(file), data_dir=config.data_dir)
    return config
