"""Choosing a study, and showing it: its progress while it runs, and then its results."""

import io
import shutil
import zipfile
from functools import lru_cache, partial
from pathlib import Path

import pandas as pd
import streamlit as st

from dffs.charts import PLOTLY_CONFIG
from dffs.charts.study import STUDY_CHARTS, study_files
from dffs.faults import InputError
from dffs.i18n import _, sentences
from dffs.i18n.units import number, percent
from dffs.study import report
from dffs.study.design import Design, title_of
from dffs.study.folder import DESIGN_FILE, Study, open_study, read_design
from dffs.study.statistics import StudyTables, tabulate
from dffs.ui import state
from dffs.ui.guard import download, fragment
from dffs.ui.study.jobs import StudyJob, find_job, kept_studies, running_job, start_study, studies_folder
from dffs.ui.text import plain, show_faults


def choose(folder: str | Path) -> None:
    """Make a study the one that this tab shows."""
    state.remember("study.folder", str(folder))


def study_picker() -> Path | None:
    """Draw the list of studies, and return the chosen one's folder."""
    folders = [str(folder) for folder in kept_studies()]
    chosen = state.recall("study.folder", str, "") or next(iter(folders), "")
    if chosen and chosen not in folders:
        folders.insert(0, chosen)
    titles = {folder: _title(Path(folder)) for folder in folders}
    listing, elsewhere = st.columns([6, 4], vertical_alignment="bottom")
    if folders:
        keywords = state.bind("study.folder", chosen, choose)
        listing.selectbox(_("Study to show"), folders, format_func=titles.__getitem__, **keywords)
    else:
        listing.caption(_("No study has been run here yet."))
    with (
        elsewhere.popover(_("Open a study folder"), icon=":material/folder_open:"),
        st.form("study.open", border=False),
    ):
        typed = st.text_input(_("Folder"), help=_("A folder written by “dffs study”, on the computer that runs dffs."))
        if st.form_submit_button(_("Open")) and typed.strip():
            choose(typed.strip().strip('"'))  # Windows copies a path with quotes around it.
            st.rerun()
    return Path(chosen) if chosen else None


def show_study(folder: Path) -> None:
    job = find_job(folder)
    if job and job.running:
        _progress(job)
        return
    if job:
        show_faults(job.faults)
    study = open_study(folder)
    tables = _tables(folder, (folder / DESIGN_FILE).stat().st_mtime) if study.finished else None
    if tables:
        _results(study.design, tables)
    else:
        done = _("{done:,} of {total:,} runs are finished.", done=len(study.outcomes), total=study.design.size)
        st.warning(sentences(_("This study is not finished."), done), icon=":material/pause_circle:")
    _actions(study, tables)


@fragment(run_every=1)
def _progress(job: StudyJob) -> None:
    if not job.running:
        st.rerun()
    if job.finished_runs is None:
        st.progress(0.0, _("Preparing the algorithms. The first time, this takes about a minute."))
    else:
        done = _("{done:,} of {total:,} runs are finished.", done=job.finished_runs, total=job.design.size)
        st.progress(job.finished_runs / job.design.size, done)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(_("Stop"), icon=":material/stop:", on_click=job.stop.set, disabled=job.stop.is_set())
        st.caption(_("You can leave this page. Each finished run is saved."))


def _results(design: Design, tables: StudyTables) -> None:
    st.markdown(f"**{plain(report.verdict(design, tables))}** {plain(report.describe(design))}")
    _show_table(report.overview(design, tables))
    st.caption(plain(report.overview_key(design)))

    names = [case.name for case in design.cases]
    case, keywords = state.view_setting("study.case", names[0], among=names)
    if len(names) > 1:
        st.selectbox(_("Order book"), names, width=420, **keywords)
    *chart_tabs, figures_tab = st.tabs([*map(_, STUDY_CHARTS), _("Hypervolume")])
    for tab, draw in zip(chart_tabs, STUDY_CHARTS.values(), strict=True):
        tab.plotly_chart(draw(design, tables, case, state.is_dark()), theme=None, config=PLOTLY_CONFIG)
    with figures_tab:
        _show_table(_hypervolumes(tables.hypervolume[tables.hypervolume["case"] == case]))


def _hypervolumes(rows: pd.DataFrame) -> dict[str, list[str]]:
    def column(measure: str, unit: float, digits: int) -> list[str]:
        figures = rows[[f"{measure}_mean", f"{measure}_std", f"{measure}_mark"]].fillna(0).itertuples(index=False)
        return [f"{number(mean / unit, digits)} ± {number(std / unit, digits)}  {mark}" for mean, std, mark in figures]

    return {
        _("Algorithm"): [title_of(name) for name in rows["algorithm"]],
        _("Feasible runs"): [percent(share) for share in rows["feasible_share"]],
        _("Normalised, mean ± std"): column("hv_normalised", 1, 3),
        _("At the paper's reference point, in 10¹³"): column("hv_paper", 1e13, 4),
    }


def _show_table(columns: dict[str, list[str]]) -> None:
    figures = {name: st.column_config.TextColumn(alignment="right") for name in list(columns)[1:]}
    st.dataframe(columns, hide_index=True, column_config=figures)


def _actions(study: Study, tables: StudyTables | None) -> None:
    """Draw the buttons to download, continue or delete a study. One outside the data folder is never changed."""
    own = study.folder in kept_studies()
    with st.container(horizontal=True):
        if tables:
            build = partial(_zipped, study.design, tables)
            download(_("Download the tables and plots"), build, "study.zip", key="study.download")
        elif own and st.button(_("Continue the study"), type="primary", disabled=running_job() is not None):
            start_study(study.design, study.folder)
            st.rerun()
        if own:
            with st.popover(_("Delete"), icon=":material/delete:"):
                if st.button(_("Delete this study for good")):
                    shutil.rmtree(study.folder, ignore_errors=True)
                    choose("")
                    st.rerun()


def _zipped(design: Design, tables: StudyTables) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in study_files(design, tables).items():
            archive.writestr(name, data)
    return buffer.getvalue()


@lru_cache(maxsize=256)
def _title(folder: Path) -> str:
    """Return a study's label in the list. It is cached because the browser identifies the selection by its label."""
    if folder.parent != studies_folder():
        return str(folder)
    try:
        design = read_design(folder)
    except InputError:
        return folder.name
    cases, contenders = (case.name for case in design.cases), (title_of(c.name) for c in design.contenders)
    return f"{folder.name} · {', '.join(cases)} · {', '.join(contenders)}"


@lru_cache(maxsize=4)
def _tables(folder: Path, changed_at: float) -> StudyTables:
    """Return a study's tables. `changed_at` is only part of the cache key, so an extended study is tabulated again."""
    return tabulate(open_study(folder))
