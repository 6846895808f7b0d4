"""What Selvage needs within the notebook's Python."""

import io
import os
import sys


class Streamed(io.StringIO):
    """Copies what reticulate captures to the console, where the host counts it against the limit."""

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


def drew_unseeded(has_seed_call):
    """A Mersenne Twister stands at the end of its 624 words until something draws from it."""
    plain, numpy = sys.modules.get("random"), sys.modules.get("numpy.random")
    if hasattr(plain, "getstate") and not has_seed_call and plain.getstate()[1][-1] < 624:
        return True
    if numpy is None or numpy.get_state()[2] >= 623:
        return False
    # numpy.random.seed() drops the sequence that the system's entropy went into.
    generator = getattr(numpy.mtrand._rand, "_bit_generator", None)
    return getattr(generator, "_seed_seq", not has_seed_call or None) is not None
