import shlex

import pytest

from uhfkit.cli.commands import read_command


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """Run a line in this process, in a folder of its own, and return what it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))

    def run(line):
        read_command(shlex.split(line))[0]()
        return capsys.readouterr()

    return run
