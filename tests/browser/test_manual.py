import pytest
from playwright.sync_api import expect


def test_a_panel_leads_to_its_row_of_the_manual(player):
    player.open("/?iterations=2&view=timeline")
    card = player.card("timeline")
    card.hover()
    with player.page.expect_popup() as opened:
        card.get_by_role("link", name="How to read this panel").click()
    manual = opened.value
    expect(manual.locator(".masthead [aria-current=page]")).to_have_text("Manual")
    row = manual.locator("tr:has(:target)")
    expect(row).to_contain_text("Each niche's share")
    expect(row).to_be_in_viewport()


@pytest.mark.parametrize("address", ["/?iterations=1", "/manual?page=api"])
def test_a_phone_gets_a_masthead_of_two_rows_and_no_wider_page(page, address):
    page.set_viewport_size({"width": 390, "height": 844})
    page.goto(address)
    toggle = page.get_by_role("button", name="Light or dark theme")
    expect(toggle).to_be_visible()
    for width in (320, 390, 450, 861):
        page.set_viewport_size({"width": width, "height": 844})
        assert toggle.bounding_box()["y"] < 15
        assert page.locator(".masthead").bounding_box()["height"] < 90
        page.wait_for_function("document.documentElement.scrollWidth <= innerWidth")
