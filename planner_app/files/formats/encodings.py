"""Working out which encoding a text file is in."""

import codecs
import locale
import re
from pathlib import Path

from ...core.control import Control
from ...core.messages import Message
from ..conventions import ENCODING, HOW_TO_SET, Conventions
from ..faults import refusal
from .reading_ahead import ahead

_BLOCK_BYTES = 1 << 20
_STRETCH_BYTES = 32 * _BLOCK_BYTES
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,30}(?:[\x80-\xff][A-Za-z]{0,30} ?){1,40}")
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "big5"]

_known_as_ascii: set[tuple[Path, int, int]] = set()  # an import opens a file many times


def find_encoding(
    path: Path, conventions: Conventions, control: Control
) -> tuple[str, tuple[Message, ...]]:
    """The encoding, and a warning if it is a guess."""
    with path.open("rb") as file:
        start = file.read(4096)
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1", b"\x1f\x8b")):
        text = "This is a workbook or a packed file, not text. Give it its proper ending."
        raise refusal(path.name, text)
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding, ()
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.6 * len(high_bytes) > 0.5 * start.count(0):
            return encoding, ()
    fault = _first_fault(path, control)
    if fault is None:
        return "utf-8-sig", ()
    if conventions.encoding:
        return conventions.encoding, ()
    line, block = fault
    words = _FOREIGN_WORD.findall(block[: 1 << 18])[:500]
    in_utf8 = [word for word in words if "\ufffd" not in word.decode(errors="replace")]
    if start.startswith(codecs.BOM_UTF8) or len(in_utf8) >= 0.3 * len(words):
        raise refusal(
            f"{path.name}, line {line}",
            "The file is in UTF-8, but a letter here is in another encoding. Type it again.",
        )
    guess = conventions.guessed_encoding = conventions.guessed_encoding or _guess(words)
    text = (
        f'The file is not in UTF-8. It was read as {guess}, which gives "'
        f'{words[0].decode(guess, "replace").strip()}". If that is wrong, set {ENCODING.name} '
        f"{HOW_TO_SET}, or save the file as CSV UTF-8."
    )
    return guess, (Message(text, "warning", place=path.name),)


def _ascii_bytes(path: Path, control: Control) -> int:
    """How far the file is plain ASCII, at least. Most large ones are so to their end."""

    def is_ascii(start: int) -> bool:
        buffer = bytearray(_BLOCK_BYTES)
        with path.open("rb") as file:
            file.seek(start)
            reads = (file.readinto(buffer) for _ in range(_STRETCH_BYTES // _BLOCK_BYTES))
            return all(buffer.isascii() for count in reads if count)

    size, stamp = path.stat().st_size, (path, path.stat().st_size, path.stat().st_mtime_ns)
    if stamp in _known_as_ascii:
        return size
    for start, is_plain in ahead(is_ascii, range(0, size, _STRETCH_BYTES), control.threads):
        control.step(f"Reading {path.name}")
        if not is_plain:
            return start
    if size > _STRETCH_BYTES:
        _known_as_ascii.add(stamp)
    return size


def _first_fault(path: Path, control: Control) -> tuple[int, bytes] | None:
    """The line on which the file first fails to be UTF-8, and the bytes around it."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    with path.open("rb") as file:
        file.seek(_ascii_bytes(path, control))
        while True:
            control.step(f"Reading {path.name}")
            offset, block = file.tell(), file.read(_BLOCK_BYTES)
            try:
                decoder.decode(block, final=not block)
            except UnicodeDecodeError as fault:
                file.seek(0)
                blocks = (file.read(_BLOCK_BYTES) for _ in range(offset // _BLOCK_BYTES))
                lines = sum(before.count(b"\n") for before in blocks)
                around = fault.object[max(0, fault.start - 10_000) :]
                return 1 + lines + block[: fault.start].count(b"\n"), around
            if not block:
                return None


def _guess(words: list[bytes]) -> str:
    """Accented Latin letters stand among plain ones. Detectors are poor at telling the Latin code
    pages apart from a few names, so the commonest is taken unless it puts signs inside words."""
    sample = b" ".join(words)
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if sum(len(run) for run in runs if len(run) > 2) < 0.5 * sum(map(len, runs)):
        western = sample.decode("cp1252", "replace")
        is_central = re.search(r"\ufffd|[³¹¿£¥¯¾][a-z]|[a-z][¹¿ìù][a-z]", western)
        latin = "cp1250" if is_central else "cp1252"
        if not re.search(r"[\ufffdƒ†‡‰][^ ]|[^ ][\ufffdƒ†‡‰]", sample.decode(latin, "replace")):
            return latin
    from charset_normalizer import from_bytes

    # A few words fit several code pages, and the computer's own is then the likeliest.
    fitting = [m.encoding for m in from_bytes(sample, cp_isolation=_OTHER_SCRIPTS, threshold=0.5)]
    own = codecs.lookup(locale.getencoding()).name
    return own if own in fitting else next(iter(fitting), "cp1252")
