"""A scene in each simulator's own format."""

__all__: list[str] = []
