"""Draws in ArviZ's form."""
from typing import Any


def inference_data(variables: dict[str, Any], stats: dict[str, Any], facts: dict[str, Any]) -> Any:
    """A stat or a fact that is None is left out."""
    try:
        import arviz
    except ImportError as error:
        raise ImportError("to_inference_data needs ArviZ: install arviz") from error
    posterior: dict[str, Any] = {}
    for name, values in variables.items():
        if name in ("chain", "draw"):  # the names of its dimensions
            while name in variables:
                name += "_"
        posterior[name] = values
    groups = {"posterior": posterior,
              "sample_stats": {key: own for key, own in stats.items() if own is not None}}
    data = (arviz.from_dict(**groups) if arviz.__version__.startswith("0.")
            else arviz.from_dict(groups))
    data.posterior.attrs.update({key: own for key, own in facts.items() if own is not None},
                                inference_library="modebench")
    return data
