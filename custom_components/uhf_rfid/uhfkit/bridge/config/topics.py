"""The names of the topics."""

import hashlib
from dataclasses import dataclass

BRIDGE = "bridge"
ONLINE, OFFLINE = "online", "offline"


def level(name: str) -> str:
    """Return a name as one level of a topic."""
    return "".join("_" if each in "/+#" or not each.isprintable() else each for each in name)


def fingerprint(text: str) -> str:
    """Return a few hex digits that stand for any text, where only such characters are allowed."""
    return hashlib.sha256(text.encode()).hexdigest()[:12]


@dataclass(frozen=True)
class Topics:
    """The topics under one base."""

    base: str

    @property
    def state(self) -> str:
        """Whether the bridge is online."""
        return self.bridge("state")

    def bridge(self, rest: str) -> str:
        """Return a topic of the bridge as a whole."""
        return f"{self.base}/{BRIDGE}/{rest}"

    def reader(self, name: str, rest: str) -> str:
        """Return a topic of one reader."""
        return f"{self.base}/{level(name)}/{rest}"

    def gate(self, name: str, rest: str) -> str:
        """Return a topic of one gate."""
        return self.bridge(f"gate/{level(name)}/{rest}")

    def tag(self, tag_id: str, rest: str) -> str:
        """Return a topic of one enrolled tag."""
        return self.bridge(f"tag/{tag_id}/{rest}")
