"""What a reader does with a page, and sees on it."""

# In one call, so that no new drawing can begin between the wait and the count.
PAINTED_PIXELS = """async canvas => {
    while (canvas.ariaBusy === "true") await new Promise(requestAnimationFrame);
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return data.filter((byte, i) => i % 4 == 3 && byte).length;
}"""


def drag(page, area, start, end):
    """From and to fractions of the area's width and height."""
    page.locator(area).scroll_into_view_if_needed()
    box = page.locator(area).bounding_box()
    for (across, down), then in (start, page.mouse.down), (end, page.mouse.up):
        page.mouse.move(box["x"] + across * box["width"], box["y"] + down * box["height"], steps=3)
        then()


def downloaded(page, button):
    with page.expect_download() as download:
        page.click(button)
    return download.value.path().read_bytes().decode("utf-8-sig")


def painted(page, chart):
    return page.locator(f"{chart} canvas").last.evaluate(PAINTED_PIXELS)
