"""The Results tab's keys. The footer shows those that the plot in view can use, in this order, as far as they fit."""

from textual.binding import Binding, BindingType


def _key(key: str, action: str, name: str, tooltip: str, shown_as: str | None = None) -> Binding:
    return Binding(key, action, name, key_display=shown_as, tooltip=tooltip)


def _twin(key: str, action: str) -> Binding:
    """A key that another's name and tooltip speak for."""
    return Binding(key, action, show=False)


KEYS: list[BindingType] = [
    _key("right_square_bracket", "turn(1)", "Result", "The next or previous result", "[]"),
    _twin("left_square_bracket", "turn(-1)"),
    _key("g", "pick", "Go to", "Choose a result from the list"),
    _key("v", "view", "View", "The next plot or table of this result"),
    _key("e", "export", "Export", "Write what is shown to a file"),
    _key("r", "run", "Run", "Import and compute what is missing or stale"),
    _key("plus,equals_sign", "zoom(2)", "Zoom", "Zoom in or out around the cursor; 0 shows it all", "+-"),
    _twin("minus", "zoom(0.5)"),
    _twin("0", "zoom(1e-9)"),
    _key("p", "peak", "Peak", "Put the cursor on the peak"),
    _key("n", "jump(1, 1)", "Lobe", "The next lobe to the right; N to the left", "nN"),
    _twin("N", "jump(-1, 1)"),
    _key("u", "jump(1, -1)", "Null", "The next null to the right; U to the left", "uU"),
    _twin("U", "jump(-1, -1)"),
    _key("a", "mark('A')", "Mark", "Put marker A or B at the cursor; x takes both away", "ab"),
    _twin("b", "mark('B')"),
    _twin("x", "unmark"),
    _key("c", "component", "Component", "The next component; C lists them"),
    _twin("C", "pick_component"),
    _key("full_stop", "frequency(1)", "Frequency", "The next or previous frequency", ",."),
    _twin("comma", "frequency(-1)"),
    _key("k", "planes", "Planes", "Choose the phi of the cuts; < and > turn a cut by 5 deg"),
    _twin("greater_than_sign", "turn_cut(5)"),
    _twin("less_than_sign", "turn_cut(-5)"),
    _key("l", "shape", "Polar/3-D", "Cuts as a polar plot, or a pattern's map in 3-D; and back"),
    _key("h", "phase", "Phase", "The phase in place of the level, and back"),
    _key("f", "hold", "Hold", "Keep this frequency on the plot, or let it go; F holds the band's ends"),
    _twin("F", "hold_band"),
    _key("d", "range(1)", "Range", "A wider range of dB; D a narrower", "dD"),
    _twin("D", "range(-1)"),
    _key("t", "sort", "Sort", "Sort the table by a column"),
    _key("o", "overlay", "Overlay", "Lay another campaign or the prediction on top, or take it off"),
    _key("m", "compare", "Compare", "Measure the difference from a campaign or a file"),
    _key("s", "setting", "Set", "Change a setting, and compute again"),
    _key("i", "notes", "Notes", "What the result assumes, and its warnings"),
    Binding("left", "move(-1, 0)", "Cursor", False, "arrows", tooltip="Move it; up and down choose a curve"),
    _twin("right", "move(1, 0)"),
    _twin("up", "move(0, 1)"),
    _twin("down", "move(0, -1)"),
    Binding("shift+left,H", "pan(-1)", "Pan", False, "H L", tooltip="Move a zoomed plot; also shift+arrows"),
    _twin("shift+right,L", "pan(1)"),
    Binding("escape", "cancel", "Cancel", False, tooltip="Cancel the computation"),
]
