"""Simulators in another process, held in lockstep over one link.

Each has a module with ``require()``, which raises an ``InputError`` that says how to install it, and
``programs(scene, folder, gui)``, which writes its files and returns the ``Program``s to start.
What runs inside the simulator is under ``adapters/``.
"""

__all__: list[str] = []
