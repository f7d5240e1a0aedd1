"""The commands and their flags. Each imports what it needs, so that --help stays quick."""

import atexit
import gc
import io
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from apertura import __version__

app = typer.Typer(
    help="Antenna measurement in the terminal. Start with: apertura demo",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

_CAMPAIGN_HELP = "The folder that holds campaign.toml."
_HERE = " Without it, the current folder is used."
CampaignPath = Annotated[
    Path, typer.Argument(metavar="CAMPAIGN", help=_CAMPAIGN_HELP + _HERE, show_default=False)
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the report as JSON.")]
Frequency = Annotated[
    float | None,
    typer.Option(
        "--frequency-ghz",
        help="The frequency to use. Without it, a plot shows the middle one and a table holds all.",
    ),
]
Component = Annotated[
    str | None,
    typer.Option(
        "--component",
        help="What a plot draws: co, cross, x, y, rhcp, lhcp or total. A far field also has co+cross, theta, phi "
        "and axial-ratio. A surface has axial and normal.",
    ),
]
Detach = Annotated[
    bool,
    typer.Option("--detach", help="Return as soon as the devices are connected. The scan goes on by itself."),
]
Home = Annotated[
    str | None,
    typer.Option("--home", metavar="AXES", help="Home these axes of the scanner first, as in X,Z."),
]
OriginHere = Annotated[
    bool,
    typer.Option(
        "--origin-here",
        help="Say that the probe stands at the scan's centre, in place of homing. The travel limits count from there.",
    ),
]
RangeDb = Annotated[float, typer.Option("--range-db", help="How far below the peak a plot reaches.")]
CutDeg = Annotated[
    list[float] | None, typer.Option("--cut-deg", help="The phi of a cut. Give it once for each cut.")
]
WithGhz = Annotated[
    list[float] | None,
    typer.Option("--with-ghz", help="Another frequency to draw over the cuts. Give it once for each."),
]
Phase = Annotated[bool, typer.Option("--phase", help="Draw a pattern's phase in place of its level.")]
Polar = Annotated[bool, typer.Option("--polar", help="Draw cuts as a polar plot.")]
ThreeD = Annotated[bool, typer.Option("--3d", help="Draw a pattern's map in three dimensions.")]
Span = Annotated[
    str | None,
    typer.Option(
        "--span",
        metavar="LOW,HIGH",
        help="Zoom to this part of the plot. A map also takes LEFT,RIGHT,BOTTOM,TOP.",
    ),
]
Markers = Annotated[
    list[str] | None,
    typer.Option(
        "--marker",
        metavar="X[,Y]",
        help="Read the plot at X, or a map at X,Y. A second marker gives the difference.",
    ),
]
Overlay = Annotated[
    str | None,
    typer.Option(
        "--overlay",
        metavar="CAMPAIGN",
        help="Draw another campaign over this one. The word prediction draws the prediction.",
    ),
]
_RESULTS = (
    "Results of a plane: nearfield, farfield, cuts, beam-cuts, polarization, figures, against-frequency, mask, probe, "
    "alignment, alignment-cuts, aperture, sharpened, focus, elements, weights, cleaning, time-response, spikes, "
    "gain, uncertainty, band, codebook, retrieval. "
    "A sphere also has modes, and a cylinder has sector. A turntable has cuts, figures and against-frequency.\n\n"
    "Results of a dish: worklist, beam, surface, illumination, panels, screws, actuators, fit, zernike, efficiency, "
    "singular-values, resolution, figures, lookup, gravity, elevations.\n\n"
    "Other results: prediction, budget, plan, comparison, difference. Only for export: report, touchstone."
)


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    if not version and context.invoked_subcommand is None and sys.stdin.isatty() and sys.stdout.isatty():
        console(Path())
    if version or context.invoked_subcommand is None:
        typer.echo(f"apertura {__version__}" if version else context.get_help())
        raise typer.Exit


@app.command()
def console(
    folder: Annotated[
        Path,
        typer.Argument(
            metavar="[FOLDER]", help="A campaign, or a folder of campaigns." + _HERE, show_default=False
        ),
    ] = Path(),
) -> None:
    """Open the operator's console.

    In a terminal, `apertura` and `apertura FOLDER` do the same.
    """
    from apertura.console import _actions

    raise typer.Exit(_actions.console(folder))


@app.command()
def demo(
    folder: Annotated[
        Path, typer.Argument(metavar="[FOLDER]", help="Where to put the three campaigns.")
    ] = Path("apertura-demo"),
    as_json: AsJson = False,
) -> None:
    """Scan a plane, a dish and a sphere on the simulated bench.

    The campaigns are named `planar`, `dish` and `sphere`.
    """
    from apertura.console import _run_actions

    raise typer.Exit(_run_actions.demo(folder, as_json))


@app.command()
def new(
    folder: Annotated[
        Path | None, typer.Argument(metavar="FOLDER", help="The new campaign's folder.")
    ] = None,
    template: Annotated[
        str | None,
        typer.Option(
            "--from",
            metavar="TEMPLATE",
            help="The template to start from. With neither --from nor --import, the templates are listed.",
        ),
    ] = None,
    paths: Annotated[
        list[Path] | None,
        typer.Option(
            "--import",
            metavar="PATH...",
            help="The data files or folders to write the manifest for.",
        ),
    ] = None,
    more_paths: Annotated[list[Path] | None, typer.Argument(metavar="", hidden=True)] = None,
) -> None:
    """Write a manifest for your files, or from a template.

    The manifest has comments that explain its keys. With --import, the files may hold a plane, a sphere, a
    cylinder, a turntable's cut or a dish's beam map.

    In a terminal, apertura asks for what the files do not say, and then runs the campaign. Anywhere else, it lists
    every missing key, marks those keys in the manifest, and exits with code 2.
    """
    from apertura.console import _new

    raise typer.Exit(_new.new(folder, template, paths or [], more_paths or []))


@app.command()
def check(campaign: CampaignPath = Path(), as_json: AsJson = False) -> None:
    """Check a campaign and its files, and change nothing.

    This checks the manifest, the files that it names and all stored data. For a live scan, it prints the plan.
    Nothing is written and nothing moves.
    """
    from apertura.console import _actions

    raise typer.Exit(_actions.check(campaign, as_json))


@app.command()
def predict(campaign: CampaignPath = Path(), as_json: AsJson = False) -> None:
    """Model the antenna and plan its scan.

    This computes and shows the prediction, the plan and the codebook. Nothing is measured.
    """
    from apertura.console import _run_actions

    raise typer.Exit(_run_actions.predict(campaign, as_json))


@app.command()
def run(
    campaigns: Annotated[
        list[Path] | None, typer.Argument(metavar="CAMPAIGN...", help="One or more campaign folders." + _HERE)
    ] = None,
    detach: Detach = False,
    home: Home = None,
    origin_here: OriginHere = False,
    jobs: Annotated[
        int | None,
        typer.Option(
            "--jobs",
            "-j",
            help="How many processes to use on this machine. Default: up to four, for work that takes over a second.",
        ),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(
            "--scheduler",
            metavar="ADDRESS",
            help="Spread the work over the Dask cluster that has this scheduler.",
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Import or measure the samples, and compute the results.

    Only what is missing or stale is made. A result is stale when its samples or its settings have changed.
    The command ends with a summary.
    """
    from apertura.console import _run_actions

    raise typer.Exit(
        _run_actions.run(campaigns or [Path()], as_json, detach, home, origin_here, jobs, scheduler)
    )


@app.command()
def status(
    campaign: CampaignPath = Path(),
    follow: Annotated[
        bool, typer.Option("--follow", help="Keep watching until the scan ends or needs you.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Show a scan's state, progress and time left.

    With --json, the status has the whole `message`, and also the `cause` and the `next_step`. The next step is
    `start`, `resume`, `recover`, `turn`, `move`, `reference` or empty.
    """
    from apertura.console import _scan_actions

    raise typer.Exit(_scan_actions.status(campaign, follow, as_json))


@app.command()
def pause(campaign: CampaignPath = Path()) -> None:
    """Pause a scan after the current point. RF goes off, if the analyser can switch it."""
    from apertura.console import _scan_actions

    raise typer.Exit(_scan_actions.pause(campaign))


@app.command()
def resume(
    campaign: CampaignPath = Path(),
    detach: Detach = False,
    home: Home = None,
    origin_here: OriginHere = False,
    as_json: AsJson = False,
) -> None:
    """Continue a scan that is paused, stopped or waiting.

    If the scan waits for you to turn the probe, or to move the plane or the focus, this confirms that you have done so.
    """
    from apertura.console import _run_actions

    raise typer.Exit(_run_actions.resume(campaign, as_json, detach, home, origin_here))


@app.command()
def stop(campaign: CampaignPath = Path()) -> None:
    """Stop a scan after the current point.

    You can continue it later with `apertura resume`.
    """
    from apertura.console import _scan_actions

    raise typer.Exit(_scan_actions.stop(campaign))


@app.command()
def devices(
    path: Annotated[
        Path | None,
        typer.Argument(
            metavar="[CAMPAIGN|BENCH_FILE]",
            help="The campaign or the bench file that names the devices.",
            show_default=False,
        ),
    ] = None,
    exercise: Annotated[
        bool,
        typer.Option(
            "--exercise",
            help="For new hardware: try all that a campaign's scan relies on, and suggest keys. "
            "It asks first, and then tries the moves, a halt, a sweep and RF off.",
        ),
    ] = False,
    as_json: AsJson = False,
) -> None:
    """List the serial ports, and test the link to each device.

    Without --exercise, RF stays off and nothing moves.
    """
    if exercise:
        from apertura.console import _exercise

        raise typer.Exit(_exercise.exercise(path or Path(), as_json))
    from apertura.console import _scan_actions

    raise typer.Exit(_scan_actions.devices(path, as_json))


@app.command(epilog=_RESULTS)
def show(
    campaign: Annotated[
        Path,
        typer.Argument(
            metavar="CAMPAIGN|FILE",
            help="A campaign's folder, or a file for a quick look." + _HERE,
            show_default=False,
        ),
    ] = Path(),
    result: Annotated[
        str | None,
        typer.Argument(
            metavar="[RESULT]", help="The result to draw. Without it, the main results are drawn."
        ),
    ] = None,
    frequency_ghz: Frequency = None,
    component: Component = None,
    range_db: RangeDb = 50.0,
    cut_deg: CutDeg = None,
    with_ghz: WithGhz = None,
    phase: Phase = False,
    polar: Polar = False,
    three_d: ThreeD = False,
    span: Span = None,
    marker: Markers = None,
    overlay: Overlay = None,
    as_json: AsJson = False,
) -> None:
    """Draw maps, cuts and figures in the terminal.

    A quick look at a file needs no campaign and writes nothing. The file may be a pattern file. It may also be a
    planar scan or a turntable's cut, if it says all that is needed. If a scan does not say its frequency, give
    --frequency-ghz.
    """
    from apertura.console import _looking

    look = _looking.Flags(
        frequency_ghz, component, range_db, cut_deg, with_ghz, phase, polar, three_d, span, marker
    )
    raise typer.Exit(_looking.show(campaign, result, look, overlay, as_json))


@app.command(epilog=_RESULTS)
def export(
    campaign: Annotated[Path, typer.Argument(metavar="CAMPAIGN", help=_CAMPAIGN_HELP)],
    result: Annotated[str, typer.Argument(metavar="RESULT", help="The result to write.")],
    to: Annotated[
        Path,
        typer.Option(
            "--to",
            metavar="FILE",
            help="The file to write. Its ending chooses the format.",
        ),
    ],
    frequency_ghz: Frequency = None,
    component: Component = None,
    range_db: RangeDb = 50.0,
    cut_deg: CutDeg = None,
    with_ghz: WithGhz = None,
    phase: Phase = False,
    polar: Polar = False,
    three_d: ThreeD = False,
    span: Span = None,
    marker: Markers = None,
    overlay: Overlay = None,
) -> None:
    """Write a result to a file, as a table or a figure.

    The formats are .csv, .png, .svg and .pdf. A far field can also be written as .cut, .grd or .ffs, a sphere's
    modes as .sph, a surface as .fits, and the report as .html. A file that already exists is replaced.
    """
    from apertura.console import _looking

    look = _looking.Flags(
        frequency_ghz, component, range_db, cut_deg, with_ghz, phase, polar, three_d, span, marker
    )
    raise typer.Exit(_looking.export(campaign, result, to, look, overlay))


@app.command()
def compare(
    before: Annotated[Path, typer.Argument(metavar="A", help=_CAMPAIGN_HELP)],
    after: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[B...]",
            help="Another campaign, a pattern file, or files of chamber cuts. Without it, A's prediction is used.",
        ),
    ] = None,
    to: Annotated[
        Path | None, typer.Option("--to", metavar="FILE", help="Also write the difference to this file.")
    ] = None,
    frequency_ghz: Annotated[
        float | None,
        typer.Option(
            "--frequency-ghz",
            help="The one frequency to compare, or the frequency of a file that does not say it.",
        ),
    ] = None,
    cut_deg: Annotated[
        list[float] | None,
        typer.Option(
            "--cut-deg",
            help="The phi of a cut. Give it once for each chamber cut, in the order of the files.",
        ),
    ] = None,
    set_number: Annotated[
        int | None, typer.Option("--set", help="Which of a file's sets of patterns to use, counted from 1.")
    ] = None,
    align_peaks: Annotated[
        bool, typer.Option("--align-peaks", help="Move A's peak onto B's before comparing.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Compare two patterns, or two surfaces of one dish.

    The pattern of campaign A is compared with that of B. For two campaigns on one dish, their surfaces are compared.
    The difference is always B minus A.
    """
    from apertura.console import _actions

    options = {"frequency_ghz": frequency_ghz, "set_number": set_number, "align_peaks": align_peaks}
    raise typer.Exit(_actions.compare(before, after or [], to, as_json, cut_deg=cut_deg or (), **options))


def main() -> None:
    """Run the command line in `sys.argv`, and exit."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a title must not crash an ASCII locale
    # Loading the libraries makes many objects and no garbage, and nothing needs collecting at the exit.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    words = sys.argv[1:]
    commands = {command.callback.__name__ for command in app.registered_commands if command.callback}
    if len(words) == 1 and words[0] not in commands and (os.path.isdir(words[0]) or os.sep in words[0]):  # noqa: PTH112
        words = ["console", *words]
    app(words, prog_name="apertura")
