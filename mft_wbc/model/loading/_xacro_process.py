"""A script that expands one xacro file: a job as JSON on standard input, the text as JSON on standard output.

Its arguments are the caller's ``sys.path``. It is run by its path so that it need not import Pinocchio.
"""

import ast
import contextlib
import io
import json
import os
import resource
import sys
from pathlib import Path
from typing import Any
from xml.dom import minidom
from xml.etree import ElementTree

_INTERNALS = ("_", "gi_", "cr_", "ag_", "f_back", "f_globals", "f_builtins", "f_locals", "f_code", "tb_")
_EFFECTS = (
    *("subprocess.", "socket.", "ctypes.", "shutil.", "os.system", "os.exec", "os.fork", "os.posix_spawn"),
    *("os.remove", "os.rename", "os.rmdir", "os.mkdir", "os.link", "os.symlink", "os.chmod", "os.truncate", "os.kill"),
)


def _expand(job: dict[str, Any]) -> dict[str, Any]:
    import xacro
    from xacro import substitution_args

    from mft_wbc._io import MAX_XML_BYTES, find_package, read_text, read_xml, resolve_path

    path, evaluate, absolute = Path(job["path"]), xacro.safe_eval, xacro.abs_filename_spec

    def parse(_: None, filename: str) -> minidom.Document:
        """As every other file is read, whatever its encoding and with no entities."""
        if Path(filename).resolve() in [Path(name).resolve() for name in xacro.filestack[:-1]]:
            raise xacro.XacroException(f"{filename} includes itself")
        if not Path(filename).is_file():
            xacro.filestack.pop()
            raise xacro.XacroException(f"{filename}:", exc=FileNotFoundError("no such file"))
        root = read_xml(Path(filename))
        root.attrib.setdefault("xmlns:xacro", "http://www.ros.org/wiki/xacro")
        return minidom.parseString(ElementTree.tostring(root))

    def checked(expression: str, *symbols: Any) -> Any:
        """Xacro's own check does not look inside a lambda or a comprehension."""
        for node in ast.walk(ast.parse(expression.strip(), mode="eval")):
            if isinstance(node, ast.Attribute) and (node.attr.startswith(_INTERNALS) or node.attr == "vars"):
                raise xacro.XacroException(f"the attribute '{node.attr}' is not allowed")
        return evaluate(expression, *symbols)

    xacro.parse, xacro.safe_eval = parse, checked
    xacro.open = lambda name: io.StringIO(read_text(Path(name), MAX_XML_BYTES))  # for load_yaml
    xacro.abs_filename_spec = lambda name: (
        str(resolve_path(name, path, job["packages"])) if name.startswith("package://") else absolute(name)
    )
    substitution_args.eval = lambda text, _, names: checked(text, dict(xacro._global_symbols), names)  # no builtins
    substitution_args._eval_find = lambda name: str(find_package(name, path, job["packages"]))
    substitution_args._eval_dict["find"] = substitution_args._eval_find
    sys.addaudithook(_refuse_effects)
    text = xacro.process_file(str(path), mappings=job["arguments"]).documentElement.toxml()
    if len(text) > MAX_XML_BYTES:
        raise ValueError(f"expands to more than the limit of {MAX_XML_BYTES // 1024} KiB")
    return {"text": text, "files": xacro.all_includes}


def _refuse_effects(event: str, arguments: tuple[Any, ...]) -> None:
    if event.startswith(_EFFECTS) or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)):
        raise PermissionError(f"a description may only read files (it tried {event})")


def _main() -> None:
    sys.path[:] = sys.argv[1:]
    job = json.load(sys.stdin)
    for kind, limit in ((resource.RLIMIT_CPU, job["cpu"]), (resource.RLIMIT_AS, job["memory"])):
        with contextlib.suppress(ValueError, OSError):  # a lower limit is in force already
            resource.setrlimit(kind, (limit, limit))
    try:
        with contextlib.redirect_stdout(sys.stderr):
            answer = _expand(job)
    except Exception as error:
        cause = getattr(error, "exc", None) or error
        if isinstance(cause, MemoryError):
            sys.exit(f"needs more than the limit of {job['memory'] >> 20} MiB")
        endless = "maximum recursion depth" in str(error)
        sys.exit("a macro calls itself without end" if endless else " ".join(str(error).split()))
    json.dump(answer, sys.stdout)


if __name__ == "__main__":
    _main()
