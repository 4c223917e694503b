"""Reading an uploaded plant into the plant editor, where its faults can be corrected."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import streamlit as st

from dffs.faults import Fault, InputError
from dffs.files.formats.source import MAX_FILE_MB, Sheet
from dffs.files.plant.settings import SETTINGS
from dffs.files.plant.tables import PLANT_TABLES, REQUIRED_TABLES
from dffs.files.reading import Choices, Question, Upload, extract_plant_tables, find_plant_sheets
from dffs.files.table.layout import extract_table
from dffs.files.table.records import Table
from dffs.files.table.report import Report
from dffs.files.table.schema import Schema
from dffs.i18n import _, units
from dffs.model import Settings
from dffs.ui import state
from dffs.ui.guard import guarded
from dffs.ui.inputs import samples
from dffs.ui.inputs.intake import FILE_TYPES
from dffs.ui.inputs.plant_editor import PlantEditor, open_plant_editor, replace_plant
from dffs.ui.inputs.questions import ask, pick_coordinates
from dffs.ui.text import plain, show_faults, show_notices


@dataclass
class _PendingUpload:
    """Uploaded files whose tables are not yet found, with the planner's answers about them so far.

    For each table, `picks` maps headers to fields, and `absent` lists the missing fields that the planner will type in.
    `count` is part of the upload box's key, so raising it empties the box.
    """

    files: list[Upload] = field(default_factory=list)
    count: int = 0
    choices: Choices = field(default_factory=Choices)
    picks: dict[str, dict[str, str]] = field(default_factory=lambda: defaultdict(dict))
    absent: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    notices: list[Fault] = field(default_factory=list)
    is_saved: bool = False


def draw_upload() -> None:
    st.file_uploader(
        _("Upload a plant"),
        FILE_TYPES,
        accept_multiple_files=True,
        key=f"plant-upload-{_pending().count}",
        on_change=_take_upload,
        max_upload_size=MAX_FILE_MB,
        label_visibility="collapsed",
    )


def draw_coordinates() -> None:
    """Ask which map the next upload's coordinates come from."""
    _pending().choices = pick_coordinates(_pending().choices, "plant-coordinates")


def read_upload() -> None:
    """Open the uploaded tables in the editor, or show the questions and faults that prevent it."""
    pending = _pending()
    if pending.is_saved:
        st.success(_("The plant was read, and is saved for later visits."), icon=":material/check:")
        show_notices(pending.notices)
        pending.is_saved = False
    if not pending.files:
        return
    report = Report()
    try:
        sheets = find_plant_sheets(_source(pending.files), pending.choices, report, whole=False)
        report.check()
        tables = extract_plant_tables(sheets, pending.choices, report, partial(_extract, pending))
        report.check()
    except InputError as error:
        _explain(pending, error.faults)
        return
    if not tables:
        remedy = _("Use one of: {names}.", names=units.listed(_(table.schema.label) for table in PLANT_TABLES.values()))
        _explain(pending, (Fault(_("No file or sheet has the name of one of the plant's tables."), remedy),))
    elif questions := [(t, fault) for t in tables.values() for fault in t.faults if _is_about_columns(fault)]:
        _ask_for_column(pending, *questions[0])
    else:
        pending.files, pending.notices = [], report.notices
        _open(pending, tables)


def save_if_valid(editor: PlantEditor) -> None:
    """If the editor holds an upload that has no faults, save it as the company's plant."""
    if editor.is_upload and not editor.faults:
        replace_plant(state.plant(), keep=True)
        _pending().is_saved = True
        _pending().notices += editor.notices
        st.rerun()


def _source(files: list[Upload]) -> Upload | list[Upload]:
    """Return a single file if it is a workbook of several tables, and otherwise the list of one-table files."""
    is_table = any(t.schema.is_called(Path(files[0].name).stem) for t in PLANT_TABLES.values() if t.name != "factories")
    is_text = Path(files[0].name).suffix.lower() in (".csv", ".tsv", ".txt")
    return files if len(files) > 1 or is_table or is_text else files[0]


def _extract(pending: _PendingUpload, sheet: Sheet, schema: Schema, choices: Choices) -> Table:
    """Extract a table with the picked columns, adding an empty column for each field that will be typed in."""
    absent = pending.absent[schema.name]
    lenient = schema.without_needing(schema.column(field).field for field in absent)
    columns = dict(choices.columns) | pending.picks[schema.name]
    table = extract_table(sheet, lenient, replace(choices, columns=columns))
    return replace(table, schema=schema, headers=table.headers | dict.fromkeys(absent, ""))


def _is_about_columns(fault: Fault) -> bool:
    return isinstance(fault, Question) and fault.topic == "columns"


def _ask_for_column(pending: _PendingUpload, table: Table, question: Fault) -> None:
    name, wanted = table.schema.name, question.column
    if wanted in ("latitude", "longitude") and not table.headers.keys() & {"latitude", "longitude"}:
        wanted = "town"
    taken = [title for other, title in table.headers.items() if other != wanted]
    with st.container(border=True):
        text = _("Which column holds “{label}”?", label=table.schema.label_of(wanted))
        st.markdown(f":material/help: {plain(Fault(text, file=table.file, sheet=table.sheet))}")
        with st.container(horizontal=True):
            for number, title in enumerate(title for title in table.titles if title not in taken):
                st.button(plain(title), f"pick-{number}", on_click=pending.picks[name].update, args=({title: wanted},))
            if wanted not in table.headers:
                st.button(_("None: I will type it in"), on_click=pending.absent[name].append, args=(wanted,))
            st.button(_("Dismiss"), type="tertiary", on_click=pending.files.clear)


def _open(pending: _PendingUpload, tables: dict[str, Table]) -> None:
    """Open the tables in a new editor.

    An upload with all the required tables replaces the whole plant, and so does any upload over a sample. Otherwise
    only the uploaded tables are replaced.
    """
    plant = state.plant()
    if is_whole := tables.keys() >= set(REQUIRED_TABLES) or samples.is_sample(plant):
        blank = PlantEditor(plant).grids
        absent = {name: replace(grid.edited, records=[]) for name, grid in blank.items() if name not in tables}
        if plant.customers and "customers" in absent and not samples.is_sample(plant):
            del absent["customers"]
            pending.notices.append(Fault(_("The upload has no customers table, so the present one stays.")))
        tables = absent | tables
    else:
        names = units.listed(_(table.schema.label) for table in tables.values())
        pending.notices.append(Fault(_("Only these tables were replaced: {names}.", names=names)))
    editor = open_plant_editor(PlantEditor(plant, tables, pending.choices))
    if is_whole and SETTINGS.name not in tables:
        editor.settings = Settings()
    editor.adopt()
    st.session_state["plant-table"] = editor.faulty_table() or "factories"
    save_if_valid(editor)


def _explain(pending: _PendingUpload, faults: tuple[Fault, ...]) -> None:
    questions = [fault for fault in faults if isinstance(fault, Question) and fault.answers and fault.topic != "sheet"]
    for number, question in enumerate(questions):
        if choices := ask(question, pending.choices, f"plant-answer-{number}"):
            pending.choices = choices
            st.rerun()
    show_faults(
        [fault for fault in faults if fault not in questions],
        _("The upload was not used. Mend it and upload it again."),
    )
    st.button(_("Dismiss"), on_click=pending.files.clear)


def _pending() -> _PendingUpload:
    return st.session_state.setdefault("dffs.plant-upload", _PendingUpload())


@guarded()
def _take_upload() -> None:
    count = _pending().count
    files = [Upload(file.name, file.getvalue()) for file in st.session_state[f"plant-upload-{count}"]]
    st.session_state["dffs.plant-upload"] = _PendingUpload(
        files, count + 1, Choices(coordinates=_pending().choices.coordinates)
    )
