"""Each command with its arguments and flags, from the texts of --help."""

import inspect
from typing import Any

import typer.main
from markup import escaped, table, with_code

from apertura.console._commands import app

_CODE = r"--[a-z0-9-]+|\bcampaign\.toml|(?<= )\.[a-z]+\b"  # a flag, the manifest or a file's ending
_PLACEHOLDERS = {"ghz": "GHZ", "deg": "DEG", "db": "DB", "component": "NAME", "set": "N", "jobs": "N"}


def command_sections() -> str:
    commands = typer.main.get_command(app).commands
    rows = [[f"[`{name}`](#apertura-{name})", _paragraphs(each.help)[0]] for name, each in commands.items()]
    return "\n\n".join(
        [table(["Command", "What it does"], rows), *(_section(*each) for each in commands.items())]
    )


def _section(name: str, command: Any) -> str:
    shown = [each for each in command.params if not each.hidden]
    arguments = [each for each in shown if each.param_type_name == "argument"]
    flags = [each for each in shown if each.param_type_name == "option"]
    usage = ["apertura", name, *map(_usage, arguments), *(_flag(each) for each in flags if each.required)]
    if any(not each.required for each in flags):
        usage.append("[FLAGS]")
    rows = [[f"`{_name(each)}`", _meaning(each)] for each in arguments]
    rows += [[f"`{_flag(each)}`", _meaning(each)] for each in flags]
    parts = [f"### apertura {name}", f"```text\n{' '.join(usage)}\n```", *_paragraphs(command.help)]
    return "\n\n".join([*parts, table(["Argument or flag", "Meaning"], rows)])


def _name(argument: Any) -> str:
    return argument.metavar.strip("[]").replace("|", " or ")


def _usage(argument: Any) -> str:
    name = argument.metavar.strip("[]")
    return name if argument.required else f"[{name}]"


def _flag(option: Any) -> str:
    names = ", ".join(option.opts)
    if option.is_flag:
        return names
    return f"{names} {option.metavar or _PLACEHOLDERS.get(option.opts[0].split('-')[-1], 'VALUE')}"


def _meaning(parameter: Any) -> str:
    text, default = _paragraphs(parameter.help)[0], parameter.default
    if parameter.show_default and default is not None and default is not False:
        text += f" The default is `{f'{default:g}' if isinstance(default, float) else default}`."
    return text


def _paragraphs(text: str) -> list[str]:
    return [
        escaped(with_code(" ".join(each.split()), _CODE)) for each in inspect.cleandoc(text).split("\n\n")
    ]
