"""A worker process, which serves one model to the library (docs/workers.md)."""
import array
import contextlib
import hashlib
import json
import os
import pickle
import site
import struct
import sys
import traceback
import types
from collections.abc import Callable
from typing import Any

from ._model import DENSITY, DESCRIPTION, Model, plain, support_of
from ._numbers import np

REQUESTS, REPLIES = 3, 4
ERROR, REPLY = -1, 0
HEAD = struct.Struct("=3i")
HERE = os.path.dirname(__file__)
SETTINGS = "priors", "prior_transform", "periodic", "vectorized", "derived"

Loaded = tuple[Model, dict[str, Any]]  # with more for its description


class Unfit(Exception):
    """The model is at fault, but not at any line of its own."""


def _is_users(path: str, folder: str) -> bool:
    """Not a library's, nor the system's, nor some program's settings or cache."""
    if not os.path.isfile(path) or path.endswith(".pyc") or "-packages/" in path:
        return False
    for name, usual in ("XDG_CACHE_HOME", "~/.cache"), ("MPLCONFIGDIR", "~/.config"):
        cache = os.path.abspath(os.path.expanduser(os.environ.get(name) or usual)) + "/"
        if path.startswith(cache):
            return (folder + "/").startswith(cache) and path.startswith(folder + "/")
    others = (sys.prefix + "/lib", sys.base_prefix + "/lib", site.getusersitepackages(), HERE,
              "/usr/", "/etc/", "/proc/", "/sys/", "/run/",
              "/System/", "/Library/", "/private/etc/", "/private/var/db/", "/opt/homebrew/")
    return path.startswith(folder + "/") or not (path.startswith(others) or "/." in path)


def run_file(path: str) -> tuple[types.ModuleType, dict[str, Any]]:
    """As a module, and not as __main__. Also gives the user's files that this read."""
    opened: set[str] = set()
    written: set[str] = set()
    folder, loading = os.path.dirname(path), True

    def note(event: str, arguments: tuple[Any, ...]) -> None:
        if loading and event == "open" and isinstance(arguments[0], (str, os.PathLike)):
            writes = arguments[2] & (os.O_WRONLY | os.O_RDWR)
            (written if writes else opened).add(os.path.abspath(arguments[0]))

    name = os.path.splitext(os.path.basename(path))[0]
    module = types.ModuleType(f"_{name}" if name in {*sys.modules, *sys.stdlib_module_names}
                              else name)
    module.__file__ = sys.argv[0] = path
    sys.modules[module.__name__], sys.argv[1:] = module, []
    sys.path.insert(0, folder)
    with open(path, "rb") as stream:
        source = stream.read()
    wide = source[:2] in (b"\xff\xfe", b"\xfe\xff")
    sys.addaudithook(note)
    exec(compile(source.decode("utf-16") if wide else source, path, "exec"), vars(module))
    loading = False
    code = {os.path.abspath(file) for each in list(sys.modules.values())
            if isinstance(file := getattr(each, "__dict__", {}).get("__file__"), str)}
    return module, {key: sorted(file for file in files if _is_users(file, folder))
                    for key, files in (("sources", code), ("inputs", opened - written - code))}


def _numbers_in(value: Any, depth: int) -> bytes:
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, (list, tuple)) and depth:
        return b"".join(struct.pack("d", item) if isinstance(item, float)
                        else _numbers_in(item, depth - 1) for item in value)
    if np and type(value).__name__ in ("ndarray", "MaskedArray", "DataFrame", "Series"):
        table = np.asarray(value.select_dtypes("number") if hasattr(value, "columns") else value)
        return bytes(table.tobytes()) if table.dtype.kind in "fiu" else b""
    return b""


def _digests_of(variables: dict[str, Any]) -> dict[str, str]:
    """Of those that hold several numbers, by which the library sees if two workers differ."""
    return {name: hashlib.sha256(numbers).hexdigest() for name, value in variables.items()
            if not name.startswith("__") and (numbers := _numbers_in(value, 3))}


def _shape_of(own: dict[str, Any], options: list[str]) -> dict[str, Any]:
    """`options` is the dim that the user gave, or 0, and then any names."""
    if "prior_transform" in own:  # elsewhere, variables of these names may be anything
        shape = {key: own[key] for key in ("dim", "names") if key in own}
        given = {"dim": int(options[0]), "names": options[1:]}
        return {**shape, **{key: value for key, value in given.items() if value}}
    if "bounds" not in own or "priors" in own:
        return {}
    try:
        lower, upper = support_of(own["bounds"])
    except ValueError as error:
        raise Unfit(str(error)) from None
    return {"dim": len(lower), "lower": lower, "upper": upper}


def _load_file(path: str, options: list[str]) -> Loaded:
    module, more = run_file(path)
    own = vars(module)
    more["values"] = _digests_of(own)
    if hasattr(own.get("target"), "_model"):
        return own["target"]._model(), more
    functions = {name: own[name] for name in ("log_density", "log_likelihood") if name in own}
    gradients = {name: own[f"{name}_gradient"] if name in own else True
                 for name in ("log_density", "log_likelihood") if f"{name}_gradient" in own}
    functions.update({name: own[f"{name}_gradient"] for name in gradients if name not in own})
    if own.get("gradient") is True or (isinstance(own.get("gradient"), str)
                                       and own["gradient"] == "jax"):
        gradients = dict.fromkeys(functions, own["gradient"])
    if not functions:
        raise Unfit("it defines neither log_density nor log_likelihood")
    settings = {key: own[key] for key in SETTINGS if key in own}
    beside = os.path.join(os.path.dirname(path), str(settings.get("priors")))
    if isinstance(settings.get("priors"), (str, os.PathLike)) and os.path.isfile(beside):
        settings["priors"] = beside
    if settings.get("vectorized") and not np:
        raise Unfit(f"vectorized needs NumPy, which {sys.executable} lacks")
    settings.update({key: own[key] for key, kind in (("args", tuple), ("kwargs", dict))
                     if isinstance(own.get(key), kind)})
    shape = _shape_of(own, options)
    try:
        model = Model(functions, shape, take_data=own.get("modebench_data"), gradients=gradients,
                      **settings)
    except ValueError as error:
        raise Unfit(str(error)) from None
    if model.priors and model.priors.file:
        more["inputs"].append(model.priors.file)
    return model, more


def _account_of(exception: BaseException) -> str:
    if isinstance(exception, Unfit):
        return str(exception)
    account = traceback.TracebackException.from_exception(exception)
    account.stack[:] = [frame for frame in account.stack if os.path.dirname(frame.filename) != HERE]
    text = "".join(account.format()).rstrip()
    if isinstance(exception, ModuleNotFoundError):
        text += f"\nThe worker is {sys.executable}. MODEBENCH_PYTHON names another."
    return ("it raised an exception:\n" if account.stack else "") + text


def text_frame(kind: int, text: str) -> bytes:
    content = text.encode(errors="backslashreplace")
    return HEAD.pack(kind, len(content), 0) + content


def _numbers_frame(rows: Any, flat: bool) -> bytes:
    content = (np.asarray(rows, dtype=float) if np else
               array.array("d", rows if flat else [x for row in rows for x in row])).tobytes()
    return HEAD.pack(REPLY, len(rows), len(content) // 8 // len(rows)) + bytes(content)


def _content_of(raw: bytes, rows: int, width: int) -> Any:
    if not width:
        return raw.decode(errors="replace").split("\n")[:-1]
    if np:
        return np.frombuffer(raw).reshape(rows, width).copy()
    flat = array.array("d", raw).tolist()
    return [flat[at:at + width] for at in range(0, len(flat), width)]


def serve(load: Callable[[list[str]], Loaded], on_failure: Callable[[BaseException], None]) -> None:
    for descriptor in REQUESTS, REPLIES:
        os.set_inheritable(descriptor, False)
    with open(REQUESTS, "rb") as requests, open(REPLIES, "wb") as replies:
        while len(head := requests.read(HEAD.size)) == HEAD.size:
            kind, rows, width = HEAD.unpack(head)
            content = _content_of(requests.read(rows * (8 * width or 1)), rows, width)
            try:
                if kind == DESCRIPTION:
                    model, more = load(content)
                    reply = text_frame(REPLY, json.dumps(plain({**model.describe(), **more})))
                elif (answer := model.answer(kind, content)) is None:
                    reply = text_frame(REPLY, "")
                else:
                    reply = _numbers_frame(answer, kind == DENSITY)
            except BaseException as exception:
                on_failure(exception)
                reply = text_frame(ERROR, _account_of(exception))
            replies.write(reply)
            replies.flush()


def describe_once(describe: Callable[[], Any]) -> bool:
    """Answers a first request, for a description."""
    for descriptor in REQUESTS, REPLIES:
        os.set_inheritable(descriptor, False)
    os.read(REQUESTS, HEAD.size)
    try:
        kind, text = REPLY, json.dumps(describe())
    except BaseException as exception:
        kind, text = ERROR, _account_of(exception)
    with open(REPLIES, "wb", closefd=False) as replies:
        replies.write(text_frame(kind, text))
    return kind == REPLY


def version_of(module: str) -> str | None:
    """Of an installed module, without importing it."""
    from importlib import metadata, util
    if not util.find_spec(module):
        return None
    for name in module, f"{module}-sampler", f"{module}-mcmc":
        with contextlib.suppress(metadata.PackageNotFoundError):
            return metadata.version(name)
    return "unknown"


def serve_versions(modules: str) -> None:
    describe_once(lambda: {"python": sys.executable,
                           "versions": {name: version_of(name) for name in modules.split()}})


def serve_file(path: str) -> None:
    serve(lambda options: _load_file(path, options), lambda _: None)


def serve_pickle(path: str) -> None:
    """An exception is left beside the pickle, for the caller's process to raise."""
    def load(_: list[str]) -> Loaded:
        with open(path, "rb") as file:
            return pickle.load(file), {}

    def keep(exception: BaseException) -> None:
        with contextlib.suppress(Exception), open(f"{path}.{os.getpid()}.raised", "wb") as file:
            file.write(sys.modules.get("cloudpickle", pickle).dumps(exception))

    serve(load, keep)
