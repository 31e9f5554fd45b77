"""The names that learning systems give to what they download."""

import contextlib
import re
from datetime import datetime
from typing import NamedTuple

import yaml

from .files import Node
from .reading import decode

# The first that fits a whole name counts. Only `time` tells which of two attempts is the later:
# Canvas numbers each `upload`, but its download holds a single attempt.
PATTERNS = {
    "Moodle": r"(?P<name>.+?)_(?P<id>\d+)_assignsubmission_.+",
    "Blackboard": r"(?P<name>.+?_.+?)_attempt_(?P<time>\d{4}(-\d\d){5})([_.].+)?",
    "Brightspace": r"(?P<id>\d+-\d+) - (?P<name>.+?) ?- (?P<time>[^-]*\d{4} [^-]+?)( - .+|\.zip)?",
    "anonymous Canvas": (
        r"(?P<late>LATE_)?(?P<name>anon_(?P<id>[A-Za-z0-9]{5}))_"
        r"((?P<upload>\d+)_.+|text\.html|link\.html)"
    ),
    # A year in place of the file's number is someone's own naming, as in math_301_2026_NAME.
    "Canvas": (
        r"(?i)(?P<name>.+?)_(?P<late>LATE_)?(?P<id>\d+)_"
        r"((?!20\d\d_)(?P<upload>[1-9]\d{2,})_.+|text\.html|link\.html)"
    ),
    "Gradescope": r"submission_\d+",  # The names are in its metadata.
}
RENUMBERING = ("Moodle", "Brightspace")  # Their ids change with the assignment, and are their own.
METADATA = "submission_metadata.yml"

_TIMES = ("%Y-%m-%d-%H-%M-%S", "%b %d, %Y %I:%M %p", "%B %d, %Y %I:%M %p")
_RECEIPT = re.compile(r"Name: *(?P<name>.+?) \((?P<id>[^()]+)\)\s*$", re.MULTILINE)


class Sender(NamedTuple):
    """`handle` stays the same from one download to the next. A `time` of 0 is unknown."""

    handle: str
    name: str
    id: str = ""
    system: str = ""
    time: int = 0
    late: bool = False
    upload: int = 0  # Canvas's number for the file.


def _time(text: str) -> int:
    text = re.sub(r"(\d)\D?(\d\d\s[AP]M)", r"\1:\2", text)  # Brightspace writes 9:26 as 926.
    for form in _TIMES:
        with contextlib.suppress(ValueError):
            return int(datetime.strptime(text, form).strftime("%Y%m%d%H%M%S"))
    return 0


def _text(node: Node) -> str:
    return decode(node.path.read_bytes())[0] if node.path and node.digest else ""


def _receipts(entries: list[Node]) -> dict[str, str]:
    """The name of each Blackboard user."""
    texts = [_text(node) for node in entries if re.search(r"_attempt_[-\d]+\.txt$", node.name)]
    return {receipt["id"]: receipt["name"] for receipt in map(_RECEIPT.match, texts) if receipt}


def _submitters(entries: list[Node]) -> dict[str, list[Sender]]:
    """The members of each submission that Gradescope's metadata describes."""
    found: dict[str, list[Sender]] = {}
    for node in (node for node in entries if node.name == METADATA):
        # Without it, the folders keep their numbers for names.
        with contextlib.suppress(yaml.YAMLError, AttributeError, KeyError, TypeError):
            for folder, about in yaml.load(_text(node), yaml.BaseLoader).items():
                for member in about[":submitters"]:
                    name = member[":name"]
                    number = member.get(":sid") or member.get(":email", "")
                    sender = Sender(f"{name}_{number or folder}", name, number, "Gradescope")
                    found.setdefault(folder, []).append(sender)
    return found


def _sender(system: str, parts: dict[str, str], receipts: dict[str, str]) -> Sender:
    name = parts["name"]
    number = parts.get("id", "")
    handle = f"{name}_{number}"
    if system == "Blackboard":  # TITLE_USER. Both may hold underscores.
        users = [user for user in receipts if name.endswith(f"_{user}")]
        handle = number = max(users, key=len, default=name.split("_", 1)[1])
        name = receipts.get(number, number)
    time = _time(parts.get("time", ""))
    upload = int(parts.get("upload") or 0)
    return Sender(handle, name, number, system, time, bool(parts.get("late")), upload)


def senders(entries: list[Node]) -> dict[Node, list[Sender]]:
    """Who sent each of a folder's entries that a system has named."""
    receipts = _receipts(entries)
    submitters = _submitters(entries)
    found = {}
    for node in entries:
        for system, pattern in PATTERNS.items():
            if match := re.fullmatch(pattern, node.name):
                if system != "Gradescope":
                    found[node] = [_sender(system, match.groupdict(), receipts)]
                elif node.name in submitters:
                    found[node] = submitters[node.name]
                break
    return found
