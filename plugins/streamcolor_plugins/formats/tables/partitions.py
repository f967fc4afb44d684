"""Folders such as "source=7", whose names hold a column that the files in them leave out."""

import itertools

from streamcolor import flag
from streamcolor.formats import InputFile, well_known_columns

_USUAL_ENDS = ["source", "target", "src", "dst", "from", "to"]


def partitions(file: InputFile) -> list[str]:
    """Those that a file lies in. The file or folder that the user named may lie in some too."""
    path = file.name.replace("\\", "/").split("/")[:-1]
    if file.folders:
        above = reversed(path[: -len(file.folders)])
        path = [*reversed([*itertools.takewhile(lambda one: "=" in one, above)]), *file.folders]
    return [folder for folder in path if "=" in folder]


def refuse_end_in_folder(file: InputFile, header: list[str] | None) -> None:
    """Text is read without its folders' columns, so another column would stand in for that end."""
    if file.options.columns is not None or well_known_columns(header or []):
        return
    for folder in partitions(file) if file.folders else ():
        key = folder.partition("=")[0]
        if any(well_known_columns([key, name], surely=True) for name in header or _USUAL_ENDS):
            raise file.error(
                f"the name of its folder {folder!r} seems to hold one end of its edges, and such "
                "names are read only for Parquet. Save the table as Parquet, or without that "
                "partition. If both ends are in the file, name them with "
                f"{flag('columns', 'A,B')}."
            )
