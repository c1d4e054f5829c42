"""A Griffe extension. It leaves out of the reference each member whose docstring starts with "Internal:"."""

import griffe


class HideInternal(griffe.Extension):
    def on_instance(self, *, obj: griffe.Object, **_: object) -> None:
        if obj.docstring is not None and obj.docstring.value.startswith("Internal:"):
            obj.docstring = None  # the reference shows only what has a docstring
