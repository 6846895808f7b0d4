"""Copies what reticulate captures to the console, where the host counts it against the limit."""

import io
import os


class Streamed(io.StringIO):
    def write(self, text):
        count = super().write(text)
        os.write(2, text.encode("utf-8", "replace"))
        return count


def stream_captured(module):
    """Versions of reticulate keep their buffers in the module, or make one for each capture."""
    if not hasattr(module, "StringIO"):
        return False
    module.StringIO = Streamed
    for name, value in list(vars(module).items()):
        if type(value) is io.StringIO:
            setattr(module, name, Streamed())
    return True
