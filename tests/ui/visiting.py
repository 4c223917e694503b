"""Opening pages without a browser, and reading them."""

from streamlit.testing.v1 import AppTest

from dffs.paths import APP_FOLDER
from dffs.workspace.drafts import Draft, save_draft
from dffs.workspace.jobs import find_job
from dffs.workspace.store import run_store
from tests.browser.driving import wait_until

SHORT_SEARCH = {
    "options.hybrid": {
        "algorithm": "hybrid",
        "budget": "evaluations",
        "time_limit_s": 30,
        "evaluations": 1000,
        "seed": 1,
        "parameters": {},
    }
}
"""The notes of a draft whose searches end at once."""


def visit(page, **address):
    app = AppTest.from_file(APP_FOLDER / "app.py", default_timeout=120)
    app.query_params.update({key: str(value) for key, value in address.items()})
    app.switch_page(f"pages/{page}.py").run()
    assert not app.exception
    return app


def visit_run(page, result, **address):
    return visit(page, run=run_store().add_result("Monday", result), **address)


def visit_orders(page, problem):
    return visit(page, draft=save_draft(Draft(problem.orders, "monday.xlsx", problem.plant)))


def widget(elements, label):
    (found,) = (element for element in elements if element.label.startswith(label))
    return found


def said(elements):
    return " ".join(element.value for element in elements).replace("\\", "")


def address(app, key):
    value = app.query_params.get(key, "")
    return value[0] if isinstance(value, list) else value


def finish(app):
    """Wait for the tab's search, and return its saved result."""
    run_id = address(app, "job") or address(app, "run")
    wait_until(lambda: find_job(run_id).stage == "ended")
    app.run()
    return run_store().result(run_id)


def upload(app, label, name, data):
    return widget(app.file_uploader, label).upload(name, data).run()


def open_stock(app):
    """Unfold the stock's panel, which the test client cannot click."""
    app.session_state["dffs.session"].views["stock-panel"] = True
    return app.run()
