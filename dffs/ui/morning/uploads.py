"""An upload box whose file is kept with the draft, so that a refresh loses neither it nor the answers about it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import streamlit as st
from msgspec import Struct

from dffs.faults import Fault, InputError
from dffs.files.formats.source import MAX_FILE_MB
from dffs.files.reading import Choices, Question, Upload
from dffs.i18n import _
from dffs.ui import state
from dffs.ui.guard import guarded
from dffs.ui.inputs import questions
from dffs.ui.inputs.intake import FILE_TYPES
from dffs.ui.text import show_faults
from dffs.workspace.drafts import load_upload, save_upload


class _Waiting(Struct, frozen=True):
    name: str
    upload_id: str
    choices: Choices


class UploadBox:
    """An upload box for one kind of file. The file waits in it until the page has read it and calls `clear`."""

    def __init__(self, kind: str) -> None:
        self._note = f"upload.{kind}"

    def draw(self, label: str, columns: Callable[[], Mapping[str, str]] = dict) -> None:
        """Draw the box. `columns` gives the picks of columns that a new file starts with."""
        uploads = st.session_state.setdefault(f"dffs.{self._note}", 0)
        key = f"{self._note}.{uploads}"

        @guarded()
        def take() -> None:
            st.session_state[f"dffs.{self._note}"] += 1  # A new key empties the box.
            if file := st.session_state[key]:
                try:
                    upload_id = save_upload(file.getvalue())
                except OSError as error:
                    raise InputError([state.disk_fault(_("The file could not be taken."), error)]) from error
                state.remember(self._note, _Waiting(file.name, upload_id, Choices(columns=columns())))

        with st.container(key=self._note.replace(".", "-"), width=420):
            st.file_uploader(label, FILE_TYPES, key=key, on_change=take, max_upload_size=MAX_FILE_MB)

    def waiting(self) -> tuple[Upload, Choices] | None:
        """Return the file that waits to be read, with the answers given about it."""
        found = state.recall(self._note, _Waiting, None)
        data = load_upload(found.upload_id) if found else None
        return (Upload(found.name, data), found.choices) if found and data is not None else None

    def answer(self, choices: Choices) -> None:
        """Change how the waiting file is read, and rerun the page."""
        if found := state.recall(self._note, _Waiting, None):
            state.remember(self._note, _Waiting(found.name, found.upload_id, choices))
        st.rerun()

    def clear(self) -> None:
        if state.recall(self._note, _Waiting, None):
            state.remember(self._note, None)

    def draw_faults(self, faults: Sequence[Fault], choices: Choices) -> None:
        """Ask the questions among the waiting file's faults, show the others, and offer to discard the file."""
        others = []
        for number, fault in enumerate(faults):
            if not (isinstance(fault, Question) and fault.answers):
                others.append(replace(fault, remedy=_("Pick it below.")) if asks_for_column(fault) else fault)
            elif answered := questions.ask(fault, choices, f"{self._note}.{number}"):
                self.answer(answered)
        show_faults(others)
        self.draw_discard()

    def draw_discard(self) -> None:
        st.button(_("Discard this file"), key=f"{self._note}.discard", on_click=self.clear)


def asks_for_column(fault: Fault) -> bool:
    return isinstance(fault, Question) and fault.topic == "columns"
