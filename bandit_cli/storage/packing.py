"""Several arrays as bytes, since opening an .npz costs more than a small block's runs do."""

import json
import zlib
from pathlib import Path

import numpy as np

from bandit_cli.arrays import Arrays

_ALIGNMENT, _CHECKSUM_BYTES = 8, 4
_LONGEST_LAYOUT = 1 << 20


def _checksum(content: bytes | memoryview) -> bytes:
    return zlib.crc32(content).to_bytes(_CHECKSUM_BYTES)


def packed(arrays: Arrays) -> bytes:
    """A line of JSON with names, types and shapes, then the data, then a checksum."""
    layout = [(name, array.dtype.str, array.shape) for name, array in arrays.items()]
    pieces = [json.dumps(layout).encode() + b"\n", *(each.tobytes() for each in arrays.values())]
    content = b"".join(piece + bytes(-len(piece) % _ALIGNMENT) for piece in pieces)
    return content + _checksum(content)


def unpacked(content: bytes) -> Arrays:
    """The arrays are read-only. Raises ValueError if the content is damaged."""
    if _checksum(memoryview(content)[:-_CHECKSUM_BYTES]) != content[-_CHECKSUM_BYTES:]:
        raise ValueError("it fails its checksum")
    end, arrays = content.index(b"\n") + 1, {}
    for name, kind, shape in json.loads(content[:end]):
        arrays[name] = np.ndarray(shape, kind, content, end + -end % _ALIGNMENT)
        end += -end % _ALIGNMENT + arrays[name].nbytes
    return arrays


def names_in(path: Path) -> list[str]:
    """The arrays that a file lists in its first line. Raises ValueError if it is not packed."""
    with path.open("rb") as file:
        layout = json.loads(file.readline(_LONGEST_LAYOUT))
    try:
        return [name for name, _kind, _shape in layout]
    except TypeError:
        raise ValueError("its first line lists no arrays") from None
