"""Step 3: fit the headset, by its traces, its spectrum and a map of its channels."""

from nicegui import ui

from ..desk import Desk
from .frame import Page, box, button, card, link_button, menu


def show(desk: Desk) -> None:
    page = Page(2, desk.booking, "fit")
    n_headsets = 1 + len(desk.booking.choice.also_subjects) if desk.booking else 1

    async def watch() -> None:
        await page.attempt(lambda: desk.watch_headset(headset.value))

    def start_if_cleared() -> None:
        if not desk.is_cleared():  # fitting may have mended the fault
            desk.preflight()
        if desk.is_cleared():
            desk.start()

    async def start() -> None:
        if await page.attempt(start_if_cleared, busy=go):
            ui.navigate.to("/run" if desk.launch() else "/preflight")

    with page.body:
        with box("stack"):
            with card(classes="grow"):
                ui.element("live-traces")
            with card("Spectrum: the median channel, in dB re 1 µV²/Hz; poor ones dashed", "spectrum"):
                ui.element("live-spectrum")
        with card("Channels", "scrolls"):
            ui.element("head-map")
            ui.element("poor-channels")
    with page.footer:
        link_button("Back", "/preflight", icon="arrow_back")
        headset = menu("Headset", {number: str(number + 1) for number in range(n_headsets)}, 0).classes("short")
        headset.on_value_change(watch).set_visibility(n_headsets > 1)
        ui.label("Ask for a few blinks: they should show at the front.").classes("soft grow right")
        resuming = desk.booking and desk.booking.choice.resume
        go = button("Resume the session" if resuming else "Start the session", start, icon="play_arrow", main=True)
    ui.timer(0, watch, once=True)
