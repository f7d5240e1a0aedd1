"""A live raster of levels at several focus positions."""

from typing import TYPE_CHECKING

from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest
from apertura.campaigns._kinds.reflector.manifest.geometry import dish_of, kernel_of, layout_of
from apertura.campaigns._scan.stations import FocusPositions

if TYPE_CHECKING:
    from apertura.engine.reflector._coverage import Coverage


def focus_positions(manifest: ReflectorManifest) -> FocusPositions | None:
    shifts_mm, source = manifest.dish.focus_positions_mm, manifest.source
    if len(shifts_mm) == 1:
        return None
    is_celestial = source.ra_deg is not None or source.body is not None
    return FocusPositions(shifts_mm, dish_of(manifest.dish).moving_part, is_celestial)


def at_each_position(manifest: ReflectorManifest) -> list[ReflectorManifest]:
    """Return the manifest of a single map at each focus position."""
    dishes = (
        manifest.dish.model_copy(update={"refocus_mm": shift}) for shift in manifest.dish.focus_positions_mm
    )
    return [manifest.model_copy(update={"dish": dish}) for dish in dishes]


def foresee_levels(manifest: ReflectorManifest, coverage: "Coverage", warnings: list[str]) -> list[str]:
    """Refuse maps whose levels could give no surface. Return the plan's notes on them."""
    from apertura.campaigns._kinds.reflector.prepare import levels  # with scipy
    from apertura.campaigns._kinds.reflector.prepare.level_step import check_level_step

    kernel, shifts_mm = kernel_of(manifest), manifest.dish.focus_positions_mm
    levels.check_positions(shifts_mm, kernel)
    levels.check_keys(manifest)
    check_level_step("the planned map", coverage, kernel.source.wavelength_m / manifest.dish.diameter_m)
    for shift_mm in shifts_mm:
        levels.check_seen("the planned map", coverage, shift_mm, kernel)
    if keys := manifest.analysis.surface:
        levels.check_size(keys, layout_of(manifest.dish), coverage.u.size * len(shifts_mm))
        warnings += levels.check_method(keys, layout_of(manifest.dish), coverage, kernel)
    return [
        f"Focus: a map with the {kernel.dish.moving_part} at each of {', '.join(f'{mm:+g}' for mm in shifts_mm)} mm, "
        "where plus is away from the dish. The scan asks for each move. Only the levels are used."
    ]
