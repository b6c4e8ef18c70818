"""What reaches the terminal and the log."""

import os
import subprocess
import sys

from uhfkit import Tag
from uhfkit.rules.tag_csv import write_tags

NAME = "Van\x1b[2J\nERROR forged"
SHOWN = b"Van\\x1b[2J\\nERROR forged"


def test_a_name_cannot_forge_a_line_of_the_log(tmp_path):
    # The log names the folder of a new database.
    config = tmp_path / "bridge.yaml"
    config.write_text('data_dir: "Van\\e[2J\\nERROR forged"\nreaders: {gate: {device: tty}}')

    (line,) = tags(config, "list", stdout=subprocess.PIPE).stderr.splitlines()

    assert SHOWN in line


def test_an_export_to_the_terminal_is_escaped(tmp_path):
    (config := tmp_path / "bridge.yaml").write_text("readers: {gate: {device: tty}}")
    (file := tmp_path / "tags.csv").write_bytes(write_tags([Tag("AB12", NAME)]))
    assert SHOWN in tags(config, "import", file, stdout=subprocess.PIPE).stdout

    ours, theirs = os.openpty()
    with os.fdopen(ours, "rb", buffering=0) as screen, os.fdopen(theirs, "wb") as terminal:
        tags(config, "export", stdout=terminal)
        shown = b""
        while b"yes" not in shown:
            shown += screen.read(1000)

    assert SHOWN in shown


def tags(config, *arguments, stdout):
    command = [sys.executable, "-m", "uhfkit", "tags", *arguments, "--config", config]
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, check=True)
