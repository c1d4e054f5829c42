"""Bags and reports. The command line is their public face."""

__all__: list[str] = []
