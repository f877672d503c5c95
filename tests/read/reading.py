"""One file, read as whatever it holds."""

from fatlab import InputError
from fatlab.read.file import first_usable, read_parts


def read_file(path, options):
    """Of a file with several sheets, the first that can be read."""
    content = first_usable(read_parts(path, options)).content
    if isinstance(content, InputError):
        raise content
    return content
