"""Writing a file so that nothing that is already there can be damaged."""

import os
import secrets
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gdyn.errors import OutputError, ScenarioError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a temporary file beside `path`, which takes its place only once it is whole."""
    path = Path(os.path.realpath(path))
    temporary = path.with_name(f".{path.stem[:100]}.{secrets.token_hex(4)}.part")
    try:
        if path.exists() and not path.is_file():
            raise OutputError(f"{path} cannot be written: it is a folder or a device.")
        path.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        with temporary.open("r+b") as stream:
            os.fsync(stream.fileno())
        temporary.replace(path)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        locked = isinstance(error, PermissionError) and path.exists()
        hint = " Is it open in another program?" if locked else ""
        raise OutputError(f"{path} cannot be written: {cause}.{hint}") from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def check_writable(path: Path) -> None:
    """Fail before a long run rather than after it."""
    try:
        if path.exists() and not path.is_file():
            raise ScenarioError(f"{path} cannot be the output: it is a folder or a device.")
        path.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise OutputError(f"{path} cannot be written: {error.strerror}.") from None


def write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(text.encode(encoding))


def refuse_overwriting(output: Path, inputs: Iterable[Path]) -> None:
    with suppress(OSError):
        if output.exists() and any(file.exists() and output.samefile(file) for file in inputs):
            raise ScenarioError(
                f"{output} is an input and is never overwritten. Choose another output."
            )
