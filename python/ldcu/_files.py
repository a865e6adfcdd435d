"""The temporary files through which a case gets its arrays and functions."""

import io
import os
import re
import shutil
import tempfile
import weakref
from collections.abc import Callable
from pathlib import Path

# The end of such a file's path. It says which argument the file stands for.
PATH_END = re.compile(r"ldcu-\w{8}[/\\]+\d+-(initial|obstacle|points|stretch)\.(?:npz|npy|png|dat)")


def remove(folder: Path, process: int) -> None:
    """A forked child leaves its parent's files alone."""
    if process == os.getpid():
        shutil.rmtree(folder, ignore_errors=True)


class Files:
    """They last as long as this does. It keeps their contents, for other processes to write anew."""

    def __init__(self) -> None:
        self.contents: dict[str, bytes] = {}
        self.folder: Path | None = None
        self.process = os.getpid()

    @property
    def are_inherited(self) -> bool:
        """Whether they belong to the parent of this process, which may remove them at any time."""
        return self.folder is not None and self.process != os.getpid()

    def add(self, name: str, content: bytes) -> Path:
        return self.write(f"{len(self.contents) + 1}-{name}", content)

    def saved(self, name: str, save: Callable[[io.BytesIO], None]) -> Path:
        content = io.BytesIO()
        save(content)
        return self.add(name, content.getvalue())

    def write(self, name: str, content: bytes) -> Path:
        if self.folder is None:
            self.folder = Path(tempfile.mkdtemp(prefix="ldcu-"))
            weakref.finalize(self, remove, self.folder, self.process)
        self.contents[name] = content
        (self.folder / name).write_bytes(content)
        return self.folder / name
