"""A file in the editor pane. It is kept outside the pane, so it outlives a close, and a screen that fails."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from textual.widgets.text_area import EditHistory, Selection

from tuiseq.disk.errors import explaining_read_errors, failure
from tuiseq.disk.file_steps import keep_copy
from tuiseq.disk.reading import stamp
from tuiseq.disk.scores import read_bytes
from tuiseq.disk.writing import behind_link, write_whole
from tuiseq.notation.decoding import decode, encode_like
from tuiseq.saved.set_file import write_set_file
from tuiseq.score import InputError
from tuiseq.settings.addresses import MASTER

LARGEST_BYTES = 2_000_000
MOST_UNDONE = 1000


def new_history() -> EditHistory:
    return EditHistory(MOST_UNDONE, checkpoint_timer=2.0, checkpoint_max_characters=100)


@dataclass(eq=False)
class Draft:
    identity: str  # its file's identity, which a rename does not change; MASTER stands for tuiseq.toml
    path: Path
    text: str = ""
    saved_text: str = ""
    on_disk: bytes | None = None  # the file's bytes when it was last read or written; None if there was no file
    stamp: object = None
    selection: Selection = field(default_factory=Selection)
    history: EditHistory = field(default_factory=new_history)
    track: str | None = None  # the track that was selected when the cursor was last placed

    @property
    def unsaved(self) -> bool:
        return self.text != self.saved_text

    @property
    def touched_outside(self) -> bool:
        return stamp(self.path) != self.stamp

    def changed_outside(self) -> bool:
        return self.path.exists() and self._read() != self.on_disk

    def reload(self) -> str:
        """Reads the file again and returns its text, which the pane then applies as an edit."""
        self.stamp = stamp(self.path)
        if len(data := self._read()) > LARGEST_BYTES:
            raise failure(self.path, "it is too large for this pane; press E for your own editor")
        self.on_disk, self.saved_text = data, decode(data)
        return self.saved_text

    def catch_up(self) -> None:
        """Compares a text from an earlier run with its file, which may have been saved or changed since."""
        with suppress(InputError):
            if (data := self._read()) == self.on_disk or decode(data) == self.text:
                self.reload()

    def save(self) -> str:
        """Writes the text, and returns what the user should know about the version that it replaced, if anything."""
        data, remark = encode_like(self.text, self.on_disk or b"", self.path), ""
        if self.identity == MASTER:
            remark = write_set_file(self.path, data)
        else:
            if self.changed_outside():
                remark = f"What was in {self.path.name} is kept as {keep_copy(self.path, self._read())}"
            elif self.path.is_symlink() and not self.path.exists():
                remark = f"{self.path.name} was a link to nothing, and is now a file of its own."
            write_whole(behind_link(self.path), data)
        self.on_disk, self.stamp, self.saved_text = data, stamp(self.path), self.text
        return remark

    def _read(self) -> bytes:
        with explaining_read_errors(self.path):
            return read_bytes(self.path)
