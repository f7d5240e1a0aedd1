"""The commands of each family of SCPI spectrum analysers and power meters.

docs/reference/drivers.md names their sources.
"""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class LevelDialect:
    """A setting is given by its header, which is also asked with `?` so that it can be put back.

    Settings are made in order, and put back in the opposite order.
    """

    coupled: tuple[str, ...] = ()  # settings that ours move, such as an automatic mode
    settings: Mapping[str, str]  # {averages} is filled in
    fresh: Mapping[str, str]  # without these, a reading could be an old one, or hold part of one
    frequency: str
    unit: tuple[str, str]  # the header, and DBM or W
    read: str

    # A spectrum analyser reads a trace in zero span. A power meter has none of these.
    bandwidth: str = ""
    sweep_time: str = ""
    points: str = ""

    # The status register that doubts a reading, and the masks of its bits.
    register: str = "STAT:QUES:POW"
    overload: int = 0
    under_range: int = 0
    corrupt: int = 0


_SINGLE = {"INIT:CONT": "OFF", "TRIG:SOUR": "IMM"}
_ZERO_SPAN = {"FREQ:SPAN": "0", "BAND:VID:AUTO": "ON", "FORM": "ASC"}
_AUTOMATIC = ("SWE:TIME:AUTO", "BAND:AUTO", "BAND:VID:AUTO", "BAND:VID")
_COUNTED = {"SENS:AVER:COUN:AUTO": "OFF", "SENS:AVER:COUN": "{averages}", "SENS:AVER:STAT": "ON"}

LEVEL_DIALECTS = {
    "rohde-schwarz-spectrum": LevelDialect(
        coupled=(*_AUTOMATIC, "DET:AUTO"),
        settings=_ZERO_SPAN | {"DET": "RMS", "SWE:COUN": "1"},
        fresh=_SINGLE | {"DISP:WIND:TRAC1:MODE": "WRIT"},
        frequency="FREQ:CENT",
        unit=("CALC:UNIT:POW", "DBM"),
        read="TRAC? TRACE1",
        bandwidth="BAND",
        sweep_time="SWE:TIME",
        points="SWE:POIN",
        overload=0b1101,
        under_range=0b10,
    ),
    "keysight-spectrum": LevelDialect(
        coupled=(*_AUTOMATIC, "DET:TRAC1:AUTO", "AVER:TYPE:AUTO", "TRAC1:UPD"),
        settings=_ZERO_SPAN | {"DET:TRAC1": "AVER", "AVER:TYPE": "RMS", "AVER:COUN": "1"},
        fresh=_SINGLE | {"TRAC1:TYPE": "WRIT", "TRAC1:UPD": "ON"},
        frequency="FREQ:CENT",
        unit=("UNIT:POW", "DBM"),
        read="TRAC? TRACE1",
        bandwidth="BAND",
        sweep_time="SWE:TIME",
        points="SWE:POIN",
        register="STAT:QUES:INT",
        overload=0b11_0000,
        under_range=0b100_0000,
    ),
    "rohde-schwarz-power": LevelDialect(
        settings={"SENS:FUNC": '"POW:AVG"', "FORM": "ASC"} | _COUNTED,
        fresh=_SINGLE | {"SENS:AVER:TCON": "REP"},
        frequency="SENS:FREQ",
        unit=("UNIT:POW", "W"),
        read="FETC?",
        corrupt=0b10,
    ),
    "keysight-power": LevelDialect(
        settings={"FORM": "ASC"} | _COUNTED,
        fresh=_SINGLE | {"TRIG:DEL:AUTO": "ON"},
        frequency="SENS:FREQ",
        unit=("UNIT:POW", "W"),
        read="FETC?",
        overload=0b10,
        corrupt=0b1000,
    ),
}
