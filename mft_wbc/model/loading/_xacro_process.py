"""A script that expands one xacro file: a job as JSON on standard input, the text as JSON on standard output.

Its arguments are the caller's ``sys.path``. It is run by its path so that it need not import Pinocchio.

This is the only module that imports xacro. Xacro has no options for how it reads files or evaluates expressions, so
this process replaces its public ``parse``, ``abs_filename_spec`` and ``safe_eval``, and the ``open`` and ``eval`` that
it sees. The limits on time and memory are the operating system's, and depend on none of that.
"""

import ast
import contextlib
import io
import json
import os
import resource
import sys
from pathlib import Path
from types import ModuleType
from typing import Any
from xml.dom import minidom
from xml.etree import ElementTree

_INTERNALS = ("_", "gi_", "cr_", "ag_", "f_back", "f_globals", "f_builtins", "f_locals", "f_code", "tb_")
_EFFECTS = (
    *("subprocess.", "socket.", "ctypes.", "shutil.", "os.system", "os.exec", "os.fork", "os.posix_spawn"),
    *("os.remove", "os.rename", "os.rmdir", "os.mkdir", "os.link", "os.symlink", "os.chmod", "os.truncate", "os.kill"),
)


def _expand(job: dict[str, Any]) -> dict[str, Any]:
    from mft_wbc._io import MAX_XML_BYTES

    path, packages = Path(job["path"]), job["packages"]
    _provide_package_index(path, packages)
    import xacro  # after the index, which it may import

    _read_as_we_do(xacro, path, packages)
    _check_expressions(xacro)
    sys.addaudithook(_refuse_effects)
    text = xacro.process_file(str(path), mappings=job["arguments"]).documentElement.toxml()
    if len(text) > MAX_XML_BYTES:
        raise ValueError(f"expands to more than the limit of {MAX_XML_BYTES // 1024} KiB")
    return {"text": text, "files": xacro.all_includes}


def _provide_package_index(path: Path, packages: dict[str, str]) -> None:
    """Answer ``$(find NAME)`` without ROS. Xacro asks ament's index, so this process gets an index of our own."""
    from mft_wbc._io import find_package

    index: Any = ModuleType("ament_index_python.packages")
    index.get_package_share_directory = lambda name: str(find_package(name, path, packages))
    index.PackageNotFoundError = KeyError
    sys.modules["ament_index_python"] = ModuleType("ament_index_python")
    sys.modules["ament_index_python.packages"] = index


def _read_as_we_do(xacro: Any, path: Path, packages: dict[str, str]) -> None:
    """Read xacro's files like all others: in any encoding, within the limits, and with ``package://`` paths."""
    from mft_wbc._io import MAX_XML_BYTES, read_text, read_xml, resolve_path

    ordinary_path = xacro.abs_filename_spec

    def absolute_path(name: str) -> str:
        return str(resolve_path(name, path, packages)) if name.startswith("package://") else ordinary_path(name)

    def parse(_: None, filename: str) -> minidom.Document:
        if Path(filename).resolve() in [Path(name).resolve() for name in xacro.filestack[:-1]]:
            raise xacro.XacroException(f"{filename} includes itself")
        if not Path(filename).is_file():  # an optional include goes on after this error
            xacro.filestack.pop()
            raise xacro.XacroException(f"{filename}:", exc=FileNotFoundError("no such file"))
        root = read_xml(Path(filename))
        root.attrib.setdefault("xmlns:xacro", "http://www.ros.org/wiki/xacro")
        return minidom.parseString(ElementTree.tostring(root))

    def open_yaml(filename: str) -> io.StringIO:
        return io.StringIO(read_text(Path(filename), MAX_XML_BYTES))

    xacro.abs_filename_spec = absolute_path
    xacro.parse = parse
    xacro.open = open_yaml  # load_yaml finds this before Python's own open


def _check_expressions(xacro: Any) -> None:
    """Refuse private attributes everywhere. Xacro's own check does not look inside a lambda or a comprehension."""
    from xacro import substitution_args

    evaluate, symbols = xacro.safe_eval, xacro.create_global_symbols()

    def checked(expression: str, *namespaces: Any) -> Any:
        for node in ast.walk(ast.parse(expression.strip(), mode="eval")):
            if isinstance(node, ast.Attribute) and (node.attr.startswith(_INTERNALS) or node.attr == "vars"):
                raise xacro.XacroException(f"the attribute '{node.attr}' is not allowed")
        return evaluate(expression, *namespaces)

    def checked_substitution(expression: str, _: Any, arguments: Any) -> Any:
        """Give ``$(eval ...)`` the symbols of ``${...}`` in place of Python's builtins."""
        return checked(expression, dict(symbols), arguments)

    xacro.safe_eval = checked
    substitution_args.eval = checked_substitution  # found before Python's own eval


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
