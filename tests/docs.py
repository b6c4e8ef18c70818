"""The examples in the manual."""

import re
from pathlib import Path

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
GUIDES = [page for page in PAGES if page.parent.name == "guides"]


def examples(language, pages=PAGES):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.MULTILINE | re.DOTALL)
    return [text for page in pages for text in pattern.findall(page.read_text(encoding="utf-8"))]


def example(language, words, pages=PAGES):
    (text,) = (text for text in examples(language, pages) if words in text)
    return text


def inline(page, pattern):
    """Return the code spans of a page that match."""
    spans = re.findall(r"`([^`\n]+)`", (ROOT / "docs" / page).read_text(encoding="utf-8"))
    return [span for span in spans if re.match(pattern, span)]


def filled_in(synopsis, **placeholders):
    """Return the arguments of a command with all that is optional, and the last of each choice."""
    words = re.sub(r"[][]|\.\.\.|\S+\\\|", "", synopsis).split()
    return [str(placeholders.get(word.partition("=")[0], word)) for word in words[1:]]


def is_for_the_bridge(yaml_text):
    return re.search(r"^readers:", yaml_text, re.MULTILINE) is not None
