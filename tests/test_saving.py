import copy

import nbformat
from nbformat.v4 import new_code_cell, new_notebook, new_output

from sepcore.saving import WIDGET_VIEW, store_empty_models

STATE = "application/vnd.jupyter.widget-state+json"


def widget(name, **metadata):
    return new_output("display_data", {WIDGET_VIEW: {"model_id": name}}, metadata=metadata)


def notebook_with(*outputs, **metadata):
    return new_notebook(cells=[new_code_cell(outputs=list(outputs))], metadata=metadata)


def test_our_widgets_get_empty_models_for_as_long_as_they_are_there():
    notebook = notebook_with(widget("ours", sepcore={"live": 1}), widget("theirs"))
    store_empty_models(notebook)
    nbformat.validate(notebook)
    assert list(notebook.metadata.widgets[STATE]["state"]) == ["ours"]
    notebook.cells[0].outputs = []
    store_empty_models(notebook)
    assert notebook.metadata == {}


def test_state_that_the_user_saves_is_kept():
    state = {"ours": {"model_name": "VBoxModel"}, "theirs": {"model_name": "IntSliderModel"}}
    outputs = widget("ours", sepcore={"live": 1}), widget("newer", sepcore={"live": 1})
    notebook = notebook_with(*outputs, widgets={STATE: {"state": state}})
    store_empty_models(notebook)
    stored = notebook.metadata.widgets[STATE]["state"]
    assert stored.pop("newer")["state"]["children"] == []
    assert stored == state


def test_any_other_notebook_is_left_alone():
    for notebook in ({}, notebook_with(widget("theirs")), notebook_with(widgets={"old": 1})):
        before = copy.deepcopy(notebook)
        store_empty_models(notebook)
        assert notebook == before
