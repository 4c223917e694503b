"""A small company's first morning and its second day, in Chinese."""

from contextlib import suppress
from datetime import datetime

from playwright.sync_api import TimeoutError as PlaywrightTimeoutError
from playwright.sync_api import expect

from tests.browser.driving import go_to, wait_until_drawn
from tests.browser.planning import address, expect_front, pick, until
from tests.three_days import FOLDER, SITES, book

COUNT_ACTIONS = """() => {
    window.actions = 0;
    const count = event => window.actions += event.isTrusted && event.key != 'Control';
    for (const kind of ['click', 'keydown']) addEventListener(kind, count, true);
    addEventListener('change', event => window.actions += event.target.type == 'file', true);
}"""
"""Counts the clicks, the chosen files and the keys. Filling a field and pressing Enter is one action, as is Ctrl+V."""


def press(page, label):
    wait_until_drawn(page)
    page.get_by_role("button", name=label).first.click()


def upload(page, name, data):
    wait_until_drawn(page)
    page.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/csv", "buffer": data})


def type_in(page, field, text):
    """Type into a field, and wait until the draft has it."""
    wait_until_drawn(page)
    before = page.evaluate("location.href")
    field.fill(str(text))
    field.press("Enter")
    until(page, lambda: page.evaluate("location.href") != before)


def paste(page, text):
    """Copy a text, click the grid's first cell, and press Ctrl+V."""
    wait_until_drawn(page)
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.get_by_test_id("stDataFrame").first.locator(".dvn-scroller").click(position={"x": 130, "y": 52})
    expect(page.locator("td[aria-selected=true]")).to_be_attached()
    page.keyboard.press("Control+v")


def set_up(page, look=lambda _name: None):
    """From the first page to the company's orders, accepting every starting value."""
    look("first")
    upload(page, "第一天.xlsx", book(1, datetime.now()))
    expect(page.get_by_text("这些订单里是您自己的产品")).to_be_visible()
    press(page, "设置我的公司")

    for number, name in enumerate(SITES):
        type_in(page, page.get_by_role("textbox", name=f"工厂 {number + 1}"), name)
        type_in(page, page.get_by_role("textbox", name="城市或地址").nth(number), name.removesuffix("厂"))
    look("factories")
    press(page, "下一步")

    expect(page.get_by_role("button", name="填入所有空格")).to_be_visible()
    paste(page, (FOLDER / "products.tsv").read_text(encoding="utf-8"))
    expect(page.get_by_text("已按编码或名称对应 8 行")).to_be_visible()
    look("products")
    press(page, "下一步")

    expect(page.get_by_text("客户什么时间收货？")).to_be_visible()
    look("hours")
    press(page, "下一步")
    expect(page.get_by_text("用自有车，还是外雇车？")).to_be_visible()
    look("trucks")
    press(page, "保存并查看订单")
    expect(page.get_by_role("button", name="立即优化")).to_be_visible()
    look("orders")


def first_morning(page, look=lambda _name: None):
    """Set the company up and plan its orders. It ends on the Trade-off page, with a plan chosen."""
    set_up(page, look)
    press(page, "立即优化")
    expect(page.locator(".st-key-live-front .point").first).to_be_visible()
    press(page, "停止运算")
    expect_front(page, "权衡")
    look("front")


def type_time(page, label, time):
    """Type a time into the parts of a field, and wait until the draft has it."""
    wait_until_drawn(page)
    before = address(page, "draft")
    page.get_by_test_id("stDateTimeInput").filter(has_text=label).get_by_role("spinbutton").first.click()
    page.keyboard.type(f"{time:%Y%m%d%H%M}")
    page.get_by_role("heading").first.click()
    until(page, lambda: address(page, "draft") != before)


def replanned(page, button):
    """Start a re-plan, stop its search once it has plans, and return the new run's id."""
    parent = address(page, "run")
    press(page, button)
    searching = page.locator(".st-key-live-front .point").first
    until(page, lambda: searching.is_visible() or address(page, "run") != parent)
    with suppress(PlaywrightTimeoutError):  # A short search ends by itself.
        page.get_by_role("button", name="停止运算").click(timeout=3000)
    until(page, lambda: address(page, "run") != parent)
    expect_front(page, "权衡")
    return address(page, "run")


def cancel(page, order, look=lambda _name: None):
    go_to(page, "重排")
    look("replan")
    press(page, "取消订单")
    page.get_by_role("combobox", name="要取消的订单").fill(order)
    page.get_by_role("option", name=order).click()
    page.get_by_text("要取消的订单").click()
    press(page, "取消这些订单")
    expect(page.get_by_text(f"已取消：{order}")).to_be_visible()
    run_id = replanned(page, "基于方案")
    look("cancelled")
    return run_id


def break_down(page, now, factory, look=lambda _name: None):
    """A factory's first machine stops for the usual four hours."""
    go_to(page, "重排")
    type_time(page, "冻结至", now)
    press(page, "机器停机")
    pick(page, "工厂", factory)
    look("breakdown-form")
    press(page, "登记停机")
    expect(page.get_by_text(f"停机：{factory}")).to_be_visible()
    look("breakdown")
    run_id = replanned(page, "基于方案")
    look("mended")
    return run_id
