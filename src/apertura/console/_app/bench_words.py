"""What the Bench tab says and asks."""

from rich.text import Text

from apertura.campaigns.bench import ManualBench
from apertura.console._app.meter import level_db, level_in_words, level_unit


def readout(bench: ManualBench, step: float) -> Text:
    """Return the position, the size of a jog and the level."""
    at = (
        "position unknown"
        if bench.position is None
        else "   ".join(
            f"{name} = {value:z.2f} {unit}"
            for name, value, unit in zip(bench.axes, bench.position, bench.units, strict=True)
        )
    )
    reading, peak = bench.reading, bench.peak
    level = "off (press l)" if bench.has_phase else "not read (press l)"
    if reading is not None:
        level = f"{level_in_words(reading, bench.has_phase)} at {bench.frequency_hz / 1e9:g} GHz"
    if peak is not None:
        level += f"   peak hold {level_db(peak):.2f} {level_unit(bench.has_phase)} (r resets)"
    blind = "" if bench.has_reference else "   no reference"
    return Text.assemble(
        (at, "bold"),
        f"   step {step:g} {'/'.join(dict.fromkeys(bench.units))} (+ -)",
        (blind, "dark_orange3"),
        f"\nLevel: {level}",
    )


def go_to_question(bench: ManualBench) -> str:
    question = f"Go to which {' and '.join(bench.axes)}, in {_units(bench)}?"
    if not bench.has_reference:
        return f"{question}\nThe limits are not known yet, so only a short move is allowed."
    spans = (
        f"{name} {low:g} to {high:g}" for name, (low, high) in zip(bench.axes, bench.limits, strict=True)
    )
    together = ("", " Both axes move at once.", " All axes move at once.")[len(bench.axes) - 1]
    return f"{question}\nLimits: {', '.join(spans)}.{together}"


def go_to_refusal(bench: ManualBench) -> str:
    form = "with a space between them, such as 120 45.5" if bench.axes[1:] else "such as 45.5"
    return f"Give {' and '.join(bench.axes)} in {_units(bench)} {form}. Nothing moved."


def _units(bench: ManualBench) -> str:
    return " and ".join(dict.fromkeys(bench.units))


def typed_numbers(text: str) -> list[float]:
    """Return the numbers, or none if a word is not one. A comma alone does not part them: 110,5 may mean 110.5."""
    try:
        return [float(word.removesuffix(",")) for word in text.split()]
    except ValueError:
        return []
