"""Using the page as a person does."""

import json

from playwright.sync_api import expect

# Tables have their rows, and every chart in view has its plot.
_IS_DRAWN = """() => !document.querySelector(".busy")
    && [...document.querySelectorAll(".scroll:empty")].every((rows) => rows.previousSibling.hasChildNodes())
    && [...document.querySelectorAll("chart-frame")].every((c) => !c.offsetWidth || c.querySelector("svg"))"""


def visit(page, path):
    page.goto(f"{page.url.partition('#')[0]}#/{path}")


def press(page, name):
    page.get_by_role("button", name=name).first.click()


def choose_file(page, box, name, content):
    content = content if isinstance(content, bytes) else json.dumps(content).encode()
    page.get_by_label(box, exact=True).set_input_files({"name": name, "mimeType": "", "buffer": content})
    expect(page.locator(".drop", has_text=name)).to_be_visible()


def figure(page, name):
    return page.locator(f"dt:text-is('{name}') + dd")


def cells(page, id):
    return (
        page.get_by_role("row").filter(has=page.get_by_role("rowheader", name=id, exact=True)).locator("td")
    )


def plot(page, title):
    """Once it is drawn."""
    found = page.get_by_role("application", name=title).first
    expect(found.locator("svg").first).to_be_visible()
    return found


def reading(page, title, period):
    """What a chart says of a period, by keyboard."""
    chart = plot(page, title)
    for key in ("Home", *["ArrowRight"] * period):
        chart.press(key)
    return " ".join(chart.get_by_role("status").inner_text().split())


def open_tab(page, name):
    page.get_by_role("tab", name=name).click()
    wait_until_drawn(page)


def each_tab(page):
    expect(page.get_by_role("tablist")).to_be_visible()
    for name in page.get_by_role("tab").all_inner_texts():
        open_tab(page, name)
        yield name


def wait_until_drawn(page):
    page.wait_for_function(_IS_DRAWN)


def job_id(page):
    page.wait_for_url("**/#/jobs/**")
    return page.url.partition("#/jobs/")[2][:32]
