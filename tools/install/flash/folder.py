"""Writes an image into a folder, for copying to a board by other means."""

from pathlib import Path

from npr.tools.files.errors import InputError
from npr.tools.files.outputs import check_folder, refuse_kept
from npr.tools.files.writing import save
from npr.tools.install.micro.image import MAIN, Files
from npr.tools.install.micro.onboard.boot import MANIFEST, UNIT


def flash_folder(files: Files, folder: Path) -> None:
    """The folder must be new, empty, or hold an earlier image, which is replaced."""
    check_folder(folder, "--to")
    for name in files:
        refuse_kept(folder / name, "--to")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if not (folder / MANIFEST).is_file() and any(folder.iterdir()):
            cause = "this folder holds other files than an npr image"
            raise InputError(cause, "name a new or empty folder", file=folder)
        (folder / MAIN).unlink(missing_ok=True)
        # Emptied first, so that a folder left half written is still known as an image's.
        save(folder / MANIFEST, b"")
        for name, data in files.items():
            save(folder / name, data, private=name == UNIT)  # that one holds the key
    except OSError as error:
        fix = "name a folder that is yours and has room"
        raise InputError(f"cannot write the image: {error.strerror}", fix, file=folder) from None
