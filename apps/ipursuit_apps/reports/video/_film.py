"""Write a video that browsers play."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
from numpy.typing import NDArray

# VP9, unlike H.264, plays in every build of Chromium and Firefox. A key frame each second or two
# keeps seeking quick.
_VP9 = {"deadline": "realtime", "cpu-used": "8", "crf": "24", "b": "0", "g": "48", "row-mt": "1"}


@contextmanager
def filming(
    path: Path, size: tuple[int, int], rate: Fraction
) -> Iterator[Callable[[NDArray[np.uint8]], None]]:
    """Give a function that adds an RGB frame of this `size` to a WebM file."""
    with av.open(str(path.absolute()), "w", format="webm") as container:
        stream = container.add_stream("libvpx-vp9", rate, options=_VP9)
        assert isinstance(stream, av.VideoStream)
        (stream.width, stream.height), stream.pix_fmt = size, "yuv420p"
        yield lambda frame: container.mux(stream.encode(av.VideoFrame.from_ndarray(frame)))
        container.mux(stream.encode())
