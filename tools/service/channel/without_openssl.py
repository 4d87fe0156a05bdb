"""Import this before hashlib, to keep OpenSSL's 3 MB out of a channel's memory.

A channel hashes only short frames and records, for which Python's own SHA-256 is quick enough.
"""

import sys
from importlib.util import find_spec

if find_spec("_sha2") or find_spec("_sha256"):  # some distributions build without it
    sys.modules.setdefault("_hashlib", None)  # type: ignore[arg-type]
