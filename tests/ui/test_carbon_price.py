from msgspec.structs import replace

from dffs.workspace.drafts import keep_plant, kept_plant, load_draft
from dffs.workspace.store import run_store
from tests.results import sample_problem, small_result
from tests.ui.visiting import address, said, visit_run, widget


def test_a_kept_price_turns_balanced_into_recommended_here_and_in_later_runs():
    result, own = small_result(), sample_problem("rich").plant
    keep_plant(own)
    app = visit_run("trade_off", result)
    assert "give your company’s carbon price" in said(app.caption)
    assert widget(app.button, "Cheapest").proto.type == "primary"
    assert widget(app.button, "Balanced").proto.type == "secondary"
    assert list(app.dataframe[0].value["Late orders"]) == [len(plan.late_h) for plan in result.plans]

    widget(app.number_input, "Carbon price").set_value(-1.0).run()
    assert "0 or more" in said(app.warning)
    widget(app.number_input, "Carbon price").set_value(80.0).run()
    widget(app.button, "Keep as our").click().run()
    assert "At your carbon price of 80 CNY a tonne" in said(app.caption)
    assert widget(app.button, "Recommended").proto.type == "primary"

    saved = run_store().result(address(app, "run"))
    assert (saved.plans, saved.problem.plant.settings.carbon_price) == (result.plans, 80)
    assert load_draft(address(app, "draft")).plant == saved.problem.plant
    assert kept_plant() == replace(own, settings=replace(own.settings, carbon_price=80))
