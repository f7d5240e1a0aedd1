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

_CAMPAIGN_HELP = "The folder with campaign.toml."
CampaignPath = Annotated[Path, typer.Argument(metavar="CAMPAIGN", help=_CAMPAIGN_HELP, show_default=False)]
AsJson = Annotated[bool, typer.Option("--json", help="Report as JSON.")]
Frequency = Annotated[
    float | None,
    typer.Option("--frequency-ghz", help="Default: the middle one in a plot, and all in a table."),
]
Component = Annotated[
    str | None,
    typer.Option(
        "--component",
        help="For plots: co, cross, co+cross, x, y, rhcp, lhcp, theta, phi, total, axial-ratio; axial, normal.",
    ),
]
Detach = Annotated[bool, typer.Option("--detach", help="Return once the scan has started.")]
Home = Annotated[str | None, typer.Option("--home", metavar="AXES", help="Home these axes first, as in X,Z.")]
OriginHere = Annotated[bool, typer.Option("--origin-here", help="The probe now stands at scan.centre_mm.")]
RangeDb = Annotated[float, typer.Option("--range-db", help="How far below the peak a plot reaches.")]
CutDeg = Annotated[list[float] | None, typer.Option("--cut-deg", help="A cut's phi; once for each cut.")]
WithGhz = Annotated[
    list[float] | None,
    typer.Option("--with-ghz", help="Another frequency to lay over the cuts; once for each."),
]
Phase = Annotated[bool, typer.Option("--phase", help="A pattern's phase, in place of its level.")]
Polar = Annotated[bool, typer.Option("--polar", help="Draw cuts as a polar plot.")]
ThreeD = Annotated[bool, typer.Option("--3d", help="Draw a pattern's map in three dimensions.")]
Span = Annotated[
    str | None, typer.Option("--span", metavar="LOW,HIGH", help="Zoom to this part of x, and of a map's y.")
]
Markers = Annotated[
    list[str] | None,
    typer.Option(
        "--marker", metavar="X[,Y]", help="Read the plot here. A second one gives their difference."
    ),
]
Overlay = Annotated[
    str | None,
    typer.Option("--overlay", metavar="CAMPAIGN", help="Lay another over this, or the word prediction."),
]
_RESULT_HELP = (
    "Planar: nearfield, farfield, cuts, beam-cuts, polarization, figures, against-frequency, mask, probe, "
    "alignment, alignment-cuts, aperture, sharpened, focus, elements, weights, cleaning, time-response, spikes, "
    "gain, uncertainty, band, codebook, retrieval. "
    "A sphere also has modes, and a cylinder sector. A turntable has cuts, figures and against-frequency. "
    "Reflector: worklist, beam, surface, illumination, panels, screws, actuators, zernike, efficiency, "
    "singular-values, resolution, figures, lookup, gravity, elevations. "
    "Also: prediction, budget, plan, comparison, difference. To export: report, touchstone."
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
def console(folder: Annotated[Path, typer.Argument(metavar="[FOLDER]", show_default=False)] = Path()) -> None:
    """Open the operator console; also `apertura [FOLDER]`."""
    from apertura.console import _actions

    raise typer.Exit(_actions.console(folder))


@app.command()
def demo(
    folder: Annotated[Path, typer.Argument(metavar="[FOLDER]", help="Where to put it.")] = Path(
        "apertura-demo"
    ),
    as_json: AsJson = False,
) -> None:
    """Scan an array and a dish on the simulated bench."""
    from apertura.console import _run_actions

    raise typer.Exit(_run_actions.demo(folder, as_json))


@app.command()
def new(
    folder: Annotated[
        Path | None, typer.Argument(metavar="FOLDER", help="The new campaign's folder.")
    ] = None,
    template: Annotated[
        str | None, typer.Option("--from", metavar="TEMPLATE", help="Leave it out to list the templates.")
    ] = None,
    paths: Annotated[
        list[Path] | None,
        typer.Option(
            "--import",
            metavar="PATH...",
            help="Data files or folders to write the manifest for. In a terminal, it asks what they do not say.",
        ),
    ] = None,
    more_paths: Annotated[list[Path] | None, typer.Argument(metavar="", hidden=True)] = None,
) -> None:
    """Write a commented manifest, for your files or from a template."""
    from apertura.console import _new

    raise typer.Exit(_new.new(folder, template, paths or [], more_paths or []))


@app.command()
def check(campaign: CampaignPath = Path(), as_json: AsJson = False) -> None:
    """Validate a campaign and its files; write nothing."""
    from apertura.console import _actions

    raise typer.Exit(_actions.check(campaign, as_json))


@app.command()
def predict(campaign: CampaignPath = Path(), as_json: AsJson = False) -> None:
    """Model the antenna and plan its scan; measure nothing."""
    from apertura.console import _run_actions

    raise typer.Exit(_run_actions.predict(campaign, as_json))


@app.command()
def run(
    campaigns: Annotated[
        list[Path] | None, typer.Argument(metavar="CAMPAIGN...", help=_CAMPAIGN_HELP)
    ] = None,
    detach: Detach = False,
    home: Home = None,
    origin_here: OriginHere = False,
    jobs: Annotated[int, typer.Option("--jobs", "-j", help="Processes on this machine.")] = 1,
    scheduler: Annotated[
        str | None, typer.Option("--scheduler", metavar="ADDRESS", help="A Dask scheduler.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Import or measure what is missing, and analyse."""
    from apertura.console import _run_actions

    raise typer.Exit(
        _run_actions.run(campaigns or [Path()], as_json, detach, home, origin_here, jobs, scheduler)
    )


@app.command()
def status(
    campaign: CampaignPath = Path(),
    follow: Annotated[bool, typer.Option("--follow", help="Watch until it ends or needs you.")] = False,
    as_json: AsJson = False,
) -> None:
    """Say how far a scan has come."""
    from apertura.console import _scan_actions

    raise typer.Exit(_scan_actions.status(campaign, follow, as_json))


@app.command()
def pause(campaign: CampaignPath = Path()) -> None:
    """Hold a scan after the point in hand, with RF off."""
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
    """Continue a scan, or confirm the turn or the move that it waits for."""
    from apertura.console import _run_actions

    raise typer.Exit(_run_actions.resume(campaign, as_json, detach, home, origin_here))


@app.command()
def stop(campaign: CampaignPath = Path()) -> None:
    """End a scan after the point in hand; it can be resumed."""
    from apertura.console import _scan_actions

    raise typer.Exit(_scan_actions.stop(campaign))


@app.command()
def devices(
    path: Annotated[Path | None, typer.Argument(metavar="[CAMPAIGN|BENCH_FILE]", show_default=False)] = None,
    exercise: Annotated[
        bool,
        typer.Option(
            "--exercise", help="Ask, then try the moves, a halt, a sweep and RF off. For new hardware."
        ),
    ] = False,
    as_json: AsJson = False,
) -> None:
    """List serial ports, and test each link with RF off."""
    if exercise:
        from apertura.console import _exercise

        raise typer.Exit(_exercise.exercise(path or Path(), as_json))
    from apertura.console import _scan_actions

    raise typer.Exit(_scan_actions.devices(path, as_json))


@app.command()
def show(
    campaign: Annotated[
        Path,
        typer.Argument(
            metavar="CAMPAIGN|FILE",
            help="The folder with campaign.toml; or a pattern file or a scan, for a quick look.",
            show_default=False,
        ),
    ] = Path(),
    result: Annotated[str | None, typer.Argument(metavar="[RESULT]", help=_RESULT_HELP)] = None,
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
    """Draw maps, cuts and figures in the terminal."""
    from apertura.console import _looking

    look = _looking.Flags(
        frequency_ghz, component, range_db, cut_deg, with_ghz, phase, polar, three_d, span, marker
    )
    raise typer.Exit(_looking.show(campaign, result, look, overlay, as_json))


@app.command()
def export(
    campaign: CampaignPath,
    result: Annotated[str, typer.Argument(metavar="RESULT", help=_RESULT_HELP)],
    to: Annotated[
        Path,
        typer.Option(
            "--to",
            metavar="FILE",
            help="Ends in .csv, .png, .svg or .pdf; a far field also in .cut, .grd or .ffs, and a surface in .fits.",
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
    """Write a result as a table or a figure."""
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
            metavar="[B...]", help="A campaign, a pattern file, or chamber cuts. Default: the prediction."
        ),
    ] = None,
    to: Annotated[
        Path | None, typer.Option("--to", metavar="FILE", help="Also write the difference.")
    ] = None,
    frequency_ghz: Annotated[
        float | None,
        typer.Option("--frequency-ghz", help="One frequency; that of a file which does not say it."),
    ] = None,
    cut_deg: Annotated[
        list[float] | None,
        typer.Option("--cut-deg", help="A cut's phi; once for each chamber cut, in order."),
    ] = None,
    set_number: Annotated[
        int | None, typer.Option("--set", help="Which of a file's patterns, from 1.")
    ] = None,
    align_peaks: Annotated[bool, typer.Option("--align-peaks", help="Move A's peak onto B's.")] = False,
    as_json: AsJson = False,
) -> None:
    """Show how a pattern or a surface differs: B less A."""
    from apertura.console import _actions

    options = {"frequency_ghz": frequency_ghz, "set_number": set_number, "align_peaks": align_peaks}
    raise typer.Exit(_actions.compare(before, after or [], to, as_json, cut_deg=cut_deg or (), **options))


def main() -> None:
    """Run the command line in `sys.argv`, and exit."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a title must not crash an ASCII locale
    # Loading the libraries makes many objects and no garbage, and nothing needs collecting at the exit.
    gc.set_threshold(10_000)
    atexit.register(gc.freeze)
    words = sys.argv[1:]
    commands = {command.callback.__name__ for command in app.registered_commands if command.callback}
    if len(words) == 1 and words[0] not in commands and (os.path.isdir(words[0]) or os.sep in words[0]):  # noqa: PTH112
        words = ["console", *words]
    app(words, prog_name="apertura")
