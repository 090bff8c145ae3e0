"""One module per page, and the rule for which of them may be open."""

from collections.abc import Callable

from fastapi.responses import RedirectResponse
from nicegui import ui

from ..desk import Desk
from . import finish, fit, preflight, rig, run, setup

_PAGES: dict[str, Callable[[Desk], object]] = {
    "/": setup.SetupPage,
    "/rig": rig.RigPage,
    "/preflight": preflight.PreflightPage,
    "/fit": fit.show,
    "/run": run.RunPage,
    "/finish": finish.FinishPage,
}


def add_pages(desk: Desk) -> None:
    for path, build in _PAGES.items():
        _add_page(desk, path, build)


def _add_page(desk: Desk, path: str, build: Callable[[Desk], object]) -> None:
    @ui.page(path)
    def page() -> RedirectResponse | None:
        if path not in (allowed := _open_paths(desk)):
            return RedirectResponse(allowed[-1])
        build(desk)
        return None


def _open_paths(desk: Desk) -> list[str]:
    """The furthest step comes last."""
    if launch := desk.launch():
        return ["/run" if launch.is_alive() else "/finish"]
    return ["/rig", "/"] + ["/preflight"] * (desk.booking is not None) + ["/fit"] * desk.has_every_part()
