"""The examples in the manual."""

import re
from pathlib import Path

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples(language):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.MULTILINE | re.DOTALL)
    return [text for page in PAGES for text in pattern.findall(page.read_text(encoding="utf-8"))]


def is_for_the_bridge(yaml_text):
    return re.search(r"^readers:", yaml_text, re.MULTILINE) is not None
