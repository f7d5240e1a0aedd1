"""Campaigns of every kind and any size, for the benchmarks of limits and of growth."""

import multiprocessing
import sys

import numpy as np
import tomli_w

C, HERTZ = 299_792_458.0, 20e9
WAVELENGTH_MM = C / HERTZ * 1e3
_NOISE = 3e-4  # of the peak


def write_apart(write, *arguments):
    """In another process, since a command's peak memory would count what its parent had taken."""
    process = multiprocessing.get_context("fork").Process(target=write, args=arguments)
    process.start()
    process.join()
    if process.exitcode:
        sys.exit(process.exitcode)


def manifest(folder, kind="planar", **tables):
    (folder / "campaign.toml").write_text(tomli_w.dumps({"format": 1, "kind": kind, **tables}))


def table(path, columns):
    """`columns` are arrays by heading."""
    rows = np.column_stack([np.ravel(each) for each in columns.values()])
    np.savetxt(path, rows, "%.9g", ",", header=",".join(columns), comments="")


def wide_table(path, places, hertz, values):
    """`places` are coordinates by heading, and `values` is [frequency, point]."""
    headings = [*places, *(f"{each:.0f},{each:.0f}" for each in hertz)]
    rows = np.column_stack([*map(np.ravel, places.values()), np.ascontiguousarray(values.T).view(float)])
    formats = ["%.9g"] * len(places) + ["%.4g"] * (2 * len(hertz))
    np.savetxt(path, rows, formats, ",", header=",".join(headings), comments="")


def sweep(count):
    """Frequencies up to HERTZ."""
    return np.linspace(HERTZ, 0.9 * HERTZ, count)[::-1]


def beam_field(points_mm, hertz, size_mm):
    """The field [3, point] of an antenna of this width: two Gaussian beams along z, one above the other.

    Each is a dipole along x at a complex place, which solves Maxwell's equations exactly (G. A. Deschamps, "Gaussian
    beam as a bundle of complex rays", Electronics Letters 7, 1971).
    """
    k, field = 2e-3 * np.pi * hertz / C, 0
    depth = k * (size_mm / 8) ** 2 / 2
    for y in (-size_mm / 7, size_mm / 7):
        apart = points_mm.reshape(3, -1) - np.array([[0], [y], [-1j * depth]])
        r = np.sqrt((apart**2).sum(axis=0))
        close, along = 1 / (k * r) ** 2 + 1j / (k * r), apart / r
        wave = np.exp(-1j * k * r - k * depth) / r
        field += wave * (np.array([[1], [0], [0]]) * (1 - close) - along * along[0] * (1 - 3 * close))
    return field


def _readings(points_mm, probes, hertz, size_mm):
    """What ideal probes along these vectors read, as [probe, frequency, point], with noise."""
    probes, random = np.reshape(probes, (len(probes), 3, -1)), np.random.default_rng(0)
    values = np.empty((len(probes), len(hertz), points_mm[0].size), complex)
    for index, each in enumerate(hertz):
        read = (probes * beam_field(points_mm, each, size_mm)).sum(axis=1)
        values[:, index] = read / abs(read).max() + _NOISE * random.normal(size=(*read.shape, 2)) @ [1, 1j]
    return values


def _write_scan(folder, kind, names, places, hertz, values, tables):
    for name, each in zip(names, values, strict=True):
        wide_table(folder / f"{name}.csv", places, hertz, each)
    manifest(folder, kind, **{"import": {name: f"{name}.csv" for name in names}} | tables)


def _on_a_plane(side, z_mm, step_wavelengths=0.5):
    x, y = np.meshgrid(*2 * [(np.arange(side) - side // 2) * step_wavelengths * WAVELENGTH_MM])
    return {"x_mm": x, "y_mm": y}, np.array([x, y, 0 * x + z_mm])


def plane(folder, side, frequencies):
    size_mm, hertz = side * WAVELENGTH_MM / 4, sweep(frequencies)
    places, points = _on_a_plane(side, 60)
    tables = {
        "antenna": {"width_mm": size_mm, "height_mm": size_mm},
        "scan": {"distance_mm": 60},
        "analysis": {"farfield": {}, "aperture": {}},
    }
    _write_scan(
        folder, "planar", "xy", places, hertz, _readings(points, np.eye(3)[:2], hertz, size_mm), tables
    )


def level_planes(folder, side, planes=2, step_wavelengths=0.5):
    """The antenna is half as wide as the scan."""
    size_mm = side * step_wavelengths * WAVELENGTH_MM / 2
    apart_mm = max(size_mm**2 / 20 / WAVELENGTH_MM, 4 * WAVELENGTH_MM)
    distances = np.linspace(60, 60 + apart_mm, planes).round(2).tolist()
    names, peak, random = [f"{n}.csv" for n in range(planes)], None, np.random.default_rng(0)
    for name, z_mm in zip(names, distances, strict=True):
        places, points = _on_a_plane(side, z_mm, step_wavelengths)
        field = beam_field(points, HERTZ, size_mm)[0]
        peak = peak or abs(field).max()
        level = abs(field / peak + _NOISE * random.normal(size=(field.size, 2)) @ [1, 1j])
        table(folder / name, places | {"amplitude": level})
    manifest(
        folder,
        antenna={"width_mm": size_mm, "height_mm": size_mm},
        scan={"distance_mm": distances},
        analysis={"farfield": {}},
        **{"import": {"x": names, "frequency_ghz": HERTZ / 1e9}},
    )


def radius_mm(degree):
    """Of the largest antenna that needs modes to this degree at HERTZ."""
    sizes = np.arange(0.05, degree, 0.1)
    return float(sizes[sizes + np.maximum(10, 3.6 * np.cbrt(sizes)) < degree][-1] * WAVELENGTH_MM / 2 / np.pi)


def sphere(folder, degree, frequencies=1, *, steps=None, spokes=None, last_deg=180, arch=False, **tables):
    """An antenna that needs modes to this degree. Theta has `steps` from pole to pole, by default just enough."""
    steps, hertz, antenna_mm = steps or degree + 1, sweep(frequencies), radius_mm(degree)
    rings = np.linspace(0, 180, steps + 1)
    around = np.linspace(0, 360, spokes or 2 * steps, endpoint=False)
    if arch:
        rings, around = np.append(-rings[-2:0:-1], rings), around[: around.size // 2]
    degrees = np.meshgrid(rings[rings <= last_deg], around, indexing="ij")
    (sin_t, sin_p), (cos_t, cos_p) = np.sin(np.radians(degrees)), np.cos(np.radians(degrees))
    points = 3 * antenna_mm * np.array([sin_t * cos_p, sin_t * sin_p, cos_t])
    probes = [cos_t * cos_p, cos_t * sin_p, -sin_t], [-sin_p, cos_p, 0 * sin_p]
    keys = {
        "antenna": {"radius_mm": antenna_mm},
        "scan": {"radius_mm": 3 * antenna_mm},
        "analysis": {"farfield": {}},
    }
    places = dict(zip(("theta_deg", "phi_deg"), degrees, strict=True))
    values = _readings(points, probes, hertz, 2 * antenna_mm)
    _write_scan(folder, "spherical", ("theta", "phi"), places, hertz, values, keys | tables)


def _round_an_axis(azimuth_deg, y_mm, scan_mm):
    sin, cos = np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))
    return np.array([scan_mm * sin, y_mm, scan_mm * cos]), (
        [cos, 0 * sin, -sin],
        [0 * sin, 0 * sin + 1, 0 * sin],
    )


def cylinder(folder, order, rings, frequencies=1, *, spokes=None, scan_mm=None, **tables):
    """An antenna that needs modes to this order. The rings are half a wavelength apart."""
    hertz, antenna_mm = sweep(frequencies), radius_mm(order)
    heights = (np.arange(rings) - rings // 2) * WAVELENGTH_MM / 2
    azimuth, y = np.meshgrid(np.linspace(0, 360, spokes or 2 * order + 2, endpoint=False), heights)
    scan_mm, height_mm = scan_mm or 2 * antenna_mm, float(heights[-1])
    values = _readings(*_round_an_axis(azimuth, y, scan_mm), hertz, min(2 * antenna_mm, height_mm))
    keys = {
        "antenna": {"radius_mm": antenna_mm, "height_mm": height_mm},
        "scan": {"radius_mm": scan_mm},
        "analysis": {"farfield": {}},
    }
    _write_scan(
        folder, "cylindrical", "xy", {"azimuth_deg": azimuth, "y_mm": y}, hertz, values, keys | tables
    )


def turntable(folder, angles, frequencies=1, *, antenna_mm=None, range_mm=None, jitter=0.0):
    """By default the antenna is as large as the step allows. `jitter` is in steps."""
    hertz, antenna_mm = sweep(frequencies), antenna_mm or radius_mm(angles // 3)
    steps = np.arange(angles) + jitter * np.random.default_rng(0).uniform(-1, 1, angles)
    azimuth, range_mm = steps * 360 / angles, range_mm or 10 * antenna_mm**2 / WAVELENGTH_MM
    values = _readings(*_round_an_axis(azimuth, 0 * azimuth, range_mm), hertz, 2 * antenna_mm)
    keys = {"antenna": {"radius_mm": antenna_mm}, "scan": {"radius_mm": range_mm}}
    _write_scan(folder, "turntable", "xy", {"azimuth_deg": azimuth}, hertz, values, keys)


def beam_maps(folder, dish, points, surface=None, **simulation):
    """A dish's simulated maps at 22 GHz, as tables. There is one for each focus position."""
    from apertura.campaigns._core.progress import quiet
    from apertura.campaigns._kinds.reflector.load import read_samples
    from apertura.campaigns._kinds.reflector.manifest import ReflectorManifest

    keys = {"dish": dish, "source": {"frequency_ghz": 22}}
    tables = {"format": 1, "kind": "reflector", "simulation": simulation | {"points": points}}
    model = ReflectorManifest.model_validate(tables | keys)
    names = []
    for scan in read_samples(model, {}, quiet).scans.values():
        values = scan.values[0]
        read = {scan.level: values.real} if scan.level else {"re": values.real, "im": values.imag}
        names.append(f"{len(names)}.csv")
        table(folder / names[-1], {"u": scan.positions["u"], "v": scan.positions["v"]} | read)
    files = {"import": {"beam": names if len(names) > 1 else names[0]}}
    manifest(folder, "reflector", **keys, **files, analysis={"surface": surface or {}})
