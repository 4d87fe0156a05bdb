"""Coverage-guided fuzzing of the frame decoders. Run it with `make fuzz`; it is not part of CI."""

import sys

import atheris

with atheris.instrument_imports(include=["npr"]):
    from npr.firmware.detection.head import HeadFeed
    from npr.firmware.link.frames import LONGEST_FRAME_BYTES, Unwrapper, wrap
    from npr.firmware.link.link import CROSS_PACE_MS, Identity, Link
    from npr.firmware.link.seal import Seal

KEY = b"the receiver's key"


def decode(data: bytes) -> None:
    link = Link(Identity(2, 1, 0, KEY), 1, 115_200, CROSS_PACE_MS, 0)
    feed, unwrapper = HeadFeed("VM1", 0), Unwrapper()
    size = data[0] + 1 if data else 1
    for start in range(0, len(data), size):
        chunk = data[start : start + size]
        link.receive(0, chunk)
        feed.receive(0, chunk)
        unwrapper.feed(chunk)
        assert len(unwrapper.pending) <= LONGEST_FRAME_BYTES + 1
    assert link.message is None, "a frame was accepted without the key"
    assert unwrapper.feed(wrap(b"next"))[-1] == b"next", "it did not resynchronise"

    # With a good seal, the fuzzer reaches the checks that lie behind it.
    link.receive(0, wrap(data + Seal(KEY).of(data)))
    link.tend(0)
    assert link.message is None or data[:3] == bytes([1, 1, 2])


if __name__ == "__main__":
    atheris.Setup(sys.argv, decode)
    atheris.Fuzz()
