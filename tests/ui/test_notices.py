from tests.files.making import HEADER, ROWS, text
from tests.ui.visiting import said, visit


def test_lines_that_were_left_out_are_a_warning_not_one_of_the_notices():
    data = text([[*HEADER, "Status"], [*ROWS[2], "Open"], [*ROWS[3], "Cancelled"]])
    app = visit("orders").main.file_uploader[0].upload("monday.csv", data.encode()).run()
    assert "were left out: order 1E5" in said(app.warning)
    assert "left out" not in said(app.info)


def test_only_the_notices_that_need_a_decision_stay_unfolded():
    data = "order,town,product,quantity,note,colour\nA,Nanning,P01,5,may be cancelled,red\nB,Guilin,P01,5,,red\n"
    app = visit("orders").main.file_uploader[0].upload("monday.csv", data.encode()).run()
    (folded,) = (box for box in app.expander if "notices on how this was read" in box.label)
    assert not folded.proto.expanded
    assert all(text in said(folded.markdown) for text in ("not used: colour", "centre of Nanning", "centre of Guilin"))
    assert ("whatever its note says" in said(app.info), "centre of" in said(app.info)) == (True, False)
