"""The commands of each family of SCPI analysers. docs/reference/drivers.md names their sources."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """A setting is given by its header, which is also asked with `?` so that it can be put back.

    An empty entry means that the family has no such command. These words are filled in: {averages},
    {averaging} (ON or OFF), {port}, and for a trace its {name}, {number} and {parameter}.
    """

    # The source, and what must be true before we go on: (query, pattern of a bad reply, what to say).
    rf_on: str = "OUTP ON"
    rf_off: str = "OUTP OFF"
    rf_state: str = "OUTP?"
    refusals: tuple[tuple[str, str, str], ...] = ()
    next_error: str = "SYST:ERR?"

    # The sweep. `model_settings` apply if their key is in the identity. With no `cw`, the span is zero.
    settings: Mapping[str, str]
    model_settings: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    sweep_type: str = "SENS1:SWE:TYPE"
    cw_type: str = ""
    cw: str = ""
    start: str = "SENS1:FREQ:STAR"
    stop: str = "SENS1:FREQ:STOP"
    points: str = "SENS1:SWE:POIN"
    bandwidth: str = "SENS1:BAND"
    power: str = "SOUR1:POW"
    sweep_time: str = "SENS1:SWE:TIME?"
    frequencies: str = ""

    # Traces are either named (listed, added and deleted) or numbered (counted, and each given a parameter).
    list_traces: str = ""
    add_trace: tuple[str, ...] = ()
    delete_trace: str = ""
    trace_count: str = ""
    trace_parameter: str = ""

    # One point. `*OPC` must be able to wait for the trigger. Data is in little-endian doubles, or in text.
    clear_average: str = "SENS1:AVER:CLE"
    trigger: str
    averaged_trigger: str = ""
    triggers_each_sweep: bool = False
    abort: str = "ABOR"
    select_trace: str = ""
    read_trace: str
    is_binary: bool = True
    numbers_per_point: int = 2  # the last two are the real and the imaginary part

    # The ports, and what changes the power at one. The slope is in dB/GHz.
    port_count: str = ""  # with none, there are two
    ports_coupled: str = ""
    port_power: str = ""
    port_offset: str = ""
    slope_state: str = ""
    slope: str = ""

    calibration_state: str = "SENS1:CORR:STAT?"
    calibration_on: str = "SENS1:CORR:STAT ON"
    calibration_details: tuple[str, ...] = ()
    go_to_local: str = ""


_AVERAGING = {"SENS1:AVER:COUN": "{averages}", "SENS1:AVER": "{averaging}"}
_DOUBLES = {"FORM": "REAL,64", "FORM:BORD": "SWAP"}
_BUS_TRIGGER = {"TRIG:SOUR": "BUS", "INIT1:CONT": "ON"}

_ROHDE_SCHWARZ = Dialect(
    settings={
        "INIT1:CONT": "OFF",
        "TRIG1:SOUR": "IMM",
        "SENS1:SWE:COUN": "{averages}",
        **_AVERAGING,
        **_DOUBLES,
    },
    # A ZN may be set to average magnitude and phase apart; a ZV may be set to sweep every channel.
    model_settings={",ZN": {"SENS1:AVER:MODE": "RED"}, ",ZV": {"INIT1:SCOP": "SING"}},
    cw_type="POIN",  # the keyword CW selects the time sweep
    cw="SOUR1:FREQ:CW",
    frequencies="CALC1:DATA:STIM?",
    list_traces="CALC1:PAR:CAT?",
    add_trace=("CALC1:PAR:SDEF '{name}','{parameter}'",),
    delete_trace="CALC1:PAR:DEL '{name}'",
    trigger="INIT1:IMM",
    select_trace="CALC1:PAR:SEL '{name}'",
    read_trace="CALC1:DATA? SDAT",
    port_count="INST:PORT:COUN?",
    port_offset="SOUR1:POW{port}:OFFS?",
    slope="SOUR1:POW{port}:SLOP?",
    calibration_details=("SENS1:CORR:SST?", "SENS1:CORR:DATE?"),
    go_to_local="@LOC",
)

_KEYSIGHT_PNA = Dialect(
    settings={
        "SENS1:SWE:MODE": "HOLD",
        "TRIG:SOUR": "IMM",
        "SENS1:SWE:GRO:COUN": "{averages}",
        **_AVERAGING,
        **_DOUBLES,
    },
    cw_type="CW",
    cw="SENS1:FREQ:CW",
    list_traces="CALC1:PAR:CAT:EXT?",
    add_trace=("CALC1:PAR:EXT '{name}',{parameter}",),
    delete_trace="CALC1:PAR:DEL '{name}'",
    trigger="SENS1:SWE:MODE SING",
    averaged_trigger="SENS1:SWE:MODE GRO",
    select_trace="CALC1:PAR:SEL '{name}'",
    read_trace="CALC1:DATA? SDATA",
    port_count="SYST:CAP:HARD:PORT:COUN?",
    ports_coupled="SOUR1:POW:COUP?",
    port_power="SOUR1:POW{port}?",
    slope_state="SOUR1:POW:SLOP:STAT?",
    slope="SOUR1:POW:SLOP?",
)

_KEYSIGHT_ENA = Dialect(
    settings={**_BUS_TRIGGER, **_AVERAGING, "FORM:DATA": "REAL", "FORM:BORD": "SWAP"},
    frequencies="SENS1:FREQ:DATA?",
    trace_count="CALC1:PAR:COUN",
    trace_parameter="CALC1:PAR{number}:DEF",
    trigger="TRIG:SING",
    triggers_each_sweep=True,  # not every model has an averaging trigger
    select_trace="CALC1:PAR{number}:SEL",
    read_trace="CALC1:DATA:SDAT?",
    port_count="SERV:PORT:COUN?",
    ports_coupled="SOUR1:POW:PORT:COUP?",
    port_power="SOUR1:POW:PORT{port}?",
    slope_state="SOUR1:POW:SLOP:STAT?",
    slope="SOUR1:POW:SLOP?",
)

_COPPER_MOUNTAIN = replace(
    _KEYSIGHT_ENA,
    settings={**_BUS_TRIGGER, **_AVERAGING, "TRIG:AVER": "ON", "FORM:DATA": "ASC"},
    bandwidth="SENS1:BWID",
    sweep_time="",
    triggers_each_sweep=False,
    is_binary=False,  # its socket has no binary transfer
)

_LIBREVNA = Dialect(
    rf_on="VNA:ACQ:RUN",
    rf_off="VNA:ACQ:STOP",
    rf_state="VNA:ACQ:RUN?",
    refusals=(
        ("DEV:CONN?", "Not connected", "LibreVNA-GUI has no device. Connect it in the Device menu"),
        ("DEV:MODE?", "GEN|SA", "LibreVNA-GUI is not in VNA mode, so RF may be on. Choose its VNA tab"),
    ),
    next_error="",
    settings={"VNA:SWEEP": "FREQUENCY", "VNA:ACQ:AVG": "{averages}"},
    sweep_type="VNA:SWEEPTYPE",
    start="VNA:FREQ:START",
    stop="VNA:FREQ:STOP",
    points="VNA:ACQ:POINTS",
    bandwidth="VNA:ACQ:IFBW",
    power="VNA:STIM:LVL",
    sweep_time="",
    list_traces="VNA:TRAC:LIST?",
    add_trace=("VNA:TRAC:NEW {name}", "VNA:TRAC:PARAM {name} {parameter}"),
    delete_trace="VNA:TRAC:DEL {name}",
    clear_average="",
    trigger="VNA:ACQ:RUN",  # it empties the traces and the average, also while it runs
    abort="",
    read_trace="VNA:TRAC:DATA? {name}",
    is_binary=False,
    numbers_per_point=3,
    calibration_state="VNA:CAL:ACTIVE?",
    calibration_on="",
)

DIALECTS = {
    "rohde-schwarz": _ROHDE_SCHWARZ,
    "keysight-pna": _KEYSIGHT_PNA,
    "keysight-ena": _KEYSIGHT_ENA,
    "copper-mountain": _COPPER_MOUNTAIN,
    "librevna": _LIBREVNA,
}
