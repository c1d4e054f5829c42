"""What the model writers share."""

from xml.etree import ElementTree

import numpy as np
from numpy.typing import ArrayLike


def numbers(values: ArrayLike) -> str:
    """One or more numbers as an attribute's text, without loss."""
    return " ".join(repr(float(value)) for value in np.atleast_1d(values))


def to_text(root: ElementTree.Element) -> str:
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode") + "\n"
