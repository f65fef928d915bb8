"""The names that the `typing` of Python 3.10 lacks. There they only have to take a subscript."""

import sys

if sys.version_info >= (3, 11):
    from typing import NotRequired, Unpack
else:
    from typing import Optional as NotRequired, Optional as Unpack

__all__ = ["NotRequired", "Unpack"]
