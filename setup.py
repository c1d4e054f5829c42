"""For tools that still look for it. pyproject.toml has the metadata."""

from setuptools import setup

setup()
