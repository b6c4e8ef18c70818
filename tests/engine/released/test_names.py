"""Programs written against a release keep working.

`names.txt` was listed from the released code, and only ever grows. Each line is a module, a name in
it, and for what can be called its arguments. `=` marks one that may be left out.
"""

import inspect
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import uhfkit
from uhfkit.tag_csv import BadRowsError

RELEASED = Path(__file__).with_name("names.txt").read_text().splitlines()


def instances():
    """For the attributes that a class does not show."""
    reader = uhfkit.Reader("socket://127.0.0.1:1")
    return [
        reader,
        uhfkit.Station("gate", reader, {}),
        uhfkit.Relay(reader, 1),
        uhfkit.Whereabouts(),
        uhfkit.LinkPool(),
        uhfkit.UnknownProtocolError("/dev/ttyUSB0", b"\x55"),
        uhfkit.UnsupportedReaderError("/dev/ttyUSB0", "R2000"),
        BadRowsError([]),
    ]


def find(module, dotted):
    name, _, member = dotted.partition(".")
    found = getattr(import_module(module), name)
    if not member or member in getattr(found, "__dataclass_fields__", ()):
        return found
    return getattr(next((each for each in instances() if type(each) is found), found), member)


def check_arguments(function, arguments):
    signature = inspect.signature(function)
    parameters = [each for each in signature.parameters.values() if each.name != "self"]
    signature = signature.replace(parameters=parameters)
    in_order, _, by_name = (part.split() for part in arguments.partition("*"))
    names = [each.rstrip("=") for each in in_order]
    assert list(signature.parameters)[: len(names)] == names
    signature.bind(*names, **{each.rstrip("="): None for each in by_name})
    signature.bind(**{each: None for each in in_order + by_name if not each.endswith("=")})


@pytest.mark.parametrize("module", sorted({line.split()[0] for line in RELEASED}))
async def test_released_names_are_kept_with_their_arguments(module):
    for line in (each for each in RELEASED if each.startswith(f"{module} ")):
        name, arguments = re.fullmatch(r"\S+ ([\w.]+)(?:\((.*)\))?", line).groups()
        found = find(module, name)
        if arguments is not None:
            check_arguments(found, arguments)
        if name in uhfkit.__all__ and module != "uhfkit.tag_csv":
            assert found is getattr(uhfkit, name), line


@pytest.mark.parametrize(
    "program",
    [
        "import uhfkit; assert uhfkit.tags.Tag is uhfkit.Tag",
        "import uhfkit.tag_memory; uhfkit.tag_memory.read_tid",
        "from uhfkit import backup, tag_csv, tag_memory",
        "from uhfkit.tag_csv import reading, read_tags; assert reading.read_tags is read_tags",
        "from uhfkit.protocol.acm import memory",
        "import pickle, uhfkit; assert pickle.loads(b'cuhfkit.tags\\nTag\\n.') is uhfkit.Tag",
    ],
)
def test_every_way_of_importing_a_former_name(program):
    subprocess.run([sys.executable, "-c", program], check=True)


def test_name_that_never_was_is_an_error():
    with pytest.raises(ImportError):
        import_module("uhfkit.tag")
    assert not hasattr(uhfkit, "tag")
