"""Reading and working the report as its reader does."""


def rows(page, table):
    """The text of each cell in the body of a table."""
    return page.locator(f"#{table} tbody tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    )


def reload(page):
    page.reload()
    page.locator("#starting").wait_for(state="detached")


def wait_for_plan(page, number):
    page.locator(f'#plan[data-plan="{number}"]').wait_for()


def select_plan(page, number):
    page.select_option("#plan-select", str(number))
    wait_for_plan(page, number)


def listed_plans(page):
    return [int(row[0].removeprefix("Plan ")) for row in rows(page, "ranking")]


def on_axis(page, objective, share):
    """The point on the screen that is this share of the way up an axis."""
    track = page.locator(f'[data-objective="{objective}"]')
    track.evaluate("track => track.scrollIntoView({block: 'center'})")
    box = track.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + (1 - share) * box["height"]


def traces(page, chart):
    return page.evaluate("id => document.getElementById(id).data", chart)


def download(page, path):
    with page.expect_download() as started:
        page.click("#download")
    started.value.save_as(path)
    return path


def tiles(page, group):
    """Each figure's value and detail, by its name."""
    texts = page.locator(f"#{group} .tile").evaluate_all(
        "tiles => tiles.map(tile => [...tile.children].map(part => part.textContent))"
    )
    return {name: rest for name, *rest in texts}
