"""The repaints of an edit travel with its answer, and never wait for slow work."""

import time

import pytest
from lab_requests import ask

import wattemp_widgets as ww
from wattemp_widgets.widgets import parcel


@pytest.fixture
def lab(monkeypatch):
    monkeypatch.setattr(parcel, "_PROMPT", 60)
    lab = ww.ChainLab(views=["readout", "profile"])
    yield lab
    lab.close()


def test_the_answer_carries_every_repaint(lab):
    reply, buffers = ask(lab._editor, "set", "T_L", 6)
    states = {name: (state, binary) for name, state, binary in reply["parcel"]}
    overlay = lab.views["profile"]._plot._overlay
    assert states[lab._editor.model_id][0]["_scene"]["T_L"] == 6
    assert 'data-quantity="T_e">3<' in states[lab.views["readout"]._html.model_id][0]["value"]
    assert states[overlay.model_id][1] == ["points"]
    assert buffers == [overlay.points]


def test_the_repaints_go_ahead_of_an_observer_that_was_slow(lab, monkeypatch):
    monkeypatch.setattr(parcel, "_PROMPT", 0.01)
    lab.observe(lambda change: time.sleep(0.02), "chain")
    ask(lab._editor, "set", "T_L", 5)
    sent, seen = [], []
    lab._editor.send = lambda content, buffers=None: sent.append(content)
    lab.observe(lambda change: seen.append(str(sent)), "chain")
    lab._editor._handle_custom_msg({"id": 2, "do": "set", "with": ["T_L", 6]}, [])
    assert 'data-quantity="T_e">3<' in seen[0]


def test_the_repaints_arrive_even_if_an_observer_fails(lab):
    lab.observe(lambda change: 1 / 0, "chain")
    reply, _ = ask(lab._editor, "set", "T_L", 6)
    assert reply["failed"]
    assert 'data-quantity="T_e">3<' in str(reply["parcel"])
    assert "ZeroDivisionError" in lab._editor._notice["text"]


def test_a_change_from_python_is_not_held_back(lab):
    ask(lab._editor, "set", "T_L", 5)
    sent = []
    lab.views["readout"]._html._send = lambda message, buffers=None: sent.append(message["state"]["value"])
    lab.chain = lab.chain.replace(T_L=6)
    assert 'data-quantity="T_e">3<' in sent[-1]
