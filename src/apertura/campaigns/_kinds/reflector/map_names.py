"""What messages call each beam map of a campaign."""

from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest


def map_name(manifest: ReflectorManifest, index: int) -> str:
    """Return the key that names a map's file, or words for a map that has no file of its own.

    `index` counts the focus positions. If there is only one, index 1 is the reference map.
    """
    files, shifts_mm = manifest.source_files, manifest.dish.focus_positions_mm
    origin = "scanned" if manifest.bench else "simulated" if manifest.simulation else "stored"
    if len(shifts_mm) == 1:
        if files:
            return "import.reference" if index else "import.beam"
        return f"the {origin} reference map" if index else f"the {origin} map"
    if not files:
        return f"the {origin} map at {shifts_mm[index]:+g} mm"
    if isinstance(files.beam, str):  # one file holds all the maps, as pyoof's does
        return f"the map at {shifts_mm[index]:+g} mm in import.beam"
    return f"import.beam[{index + 1}]"
