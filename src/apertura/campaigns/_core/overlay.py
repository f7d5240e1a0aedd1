"""One page laid over another of the same kind."""

from dataclasses import replace

from apertura.campaigns._core.views import CurveView, LobesView, MapView, Page, TableView, View


def overlaid(page: Page, other: Page, name: str) -> Page:
    """Return the page with the other's curves dashed over its own, its maps beside them, and its rows below."""
    views: list[View] = []
    for own in page.plots:
        twin = next(
            (view for view in other.plots if type(view) is type(own) and _kind(view) == _kind(own)), None
        )
        if isinstance(own, CurveView) and isinstance(twin, CurveView):
            views.append(curves_overlaid(own, twin, name))
        elif twin:
            limits = _both(own.limits, twin.limits)
            views += [
                replace(own, limits=limits),
                replace(twin, title=f"{name}: {twin.title}", limits=limits),
            ]
        else:
            views.append(own)
    for table in page.tables:
        rows = next((each.rows for each in other.tables if each.headings == table.headings), None)
        if rows is None or table.places is not None:
            views.append(table)
        else:
            both = [*([*row, ""] for row in table.rows), *([*row, name] for row in rows)]
            views.append(TableView([*table.headings, "overlay"], both))
    return replace(page, views=views)


def curves_overlaid(view: CurveView, other: CurveView, name: str) -> CurveView:
    """Return `view` with the curves of `other` added to it. They are dashed, and labelled with `name`."""
    added = [replace(curve, label=f"{name}: {curve.label}", dashed=True, band=None) for curve in other.curves]
    # Each may have its own valid angle, which one label cannot give.
    untrusted = view.untrusted_label if other.untrusted_label == view.untrusted_label else "not valid"
    limits = _both(view.limits, other.limits)
    return replace(view, curves=[*view.curves, *added], limits=limits, untrusted_label=untrusted)


def _kind(view: MapView | CurveView | LobesView) -> tuple[str, ...]:
    return (
        (view.title, view.x_label, view.y_label) if isinstance(view, MapView | CurveView) else (view.title,)
    )


def _both(first: tuple[float, float], second: tuple[float, float]) -> tuple[float, float]:
    return min(first[0], second[0]), max(first[1], second[1])
