"""A Jupyter server extension, by which a saved panel reopens with no error.

A widget's output names a model that lives in the kernel, and JupyterLab complains if it is gone.
So, as a notebook is saved, an empty model is stored under each name of ours. JupyterLab prefers the
kernel's own, so a page that is reloaded keeps its live panels. The panel's still shows otherwise.
"""

from __future__ import annotations

from typing import Any

STILL_VERSION = 1
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
_WIDGET_STATE = "application/vnd.jupyter.widget-state+json"
_EMPTY_MODEL = {
    "model_module": "@jupyter-widgets/controls",
    "model_module_version": "2.0.0",
    "model_name": "BoxModel",
    "state": {"_dom_classes": ["sepcore-absent"], "children": []},
}


def store_empty_models(notebook: dict[str, Any]) -> None:
    """Give each of our widgets an empty model, and drop those whose outputs have gone."""
    metadata = notebook.get("metadata", {})
    stored = metadata.get("widgets", {}).get(_WIDGET_STATE, {}).get("state", {})
    names = [
        output["data"][WIDGET_VIEW]["model_id"]
        for cell in notebook.get("cells", ())
        for output in cell.get("outputs", ())
        if "sepcore" in output.get("metadata", ()) and WIDGET_VIEW in output.get("data", ())
    ]
    others = {name: model for name, model in stored.items() if model != _EMPTY_MODEL}
    models = dict.fromkeys(filter(None, names), _EMPTY_MODEL) | others
    if models == stored:
        return
    if models:
        state = {"version_major": 2, "version_minor": 0, "state": models}
        notebook["metadata"] = metadata | {"widgets": {_WIDGET_STATE: state}}
    else:
        del metadata["widgets"]


def _before_saving(model: dict[str, Any], **_: object) -> None:
    if model.get("type") == "notebook" and model.get("content"):
        store_empty_models(model["content"])


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: Any) -> None:
    server.contents_manager.register_pre_save_hook(_before_saving)
