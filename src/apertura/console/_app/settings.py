"""Changing a manifest's key from lists: first the key, and then its value."""

import json
from collections.abc import Callable
from pathlib import Path

from apertura.campaigns import Campaign
from apertura.campaigns.listing import Key, keys_of
from apertura.console._app.dialogs import Choose
from apertura.console._app.files import ChooseFile
from apertura.console._app.pane import Pane


def ask_setting(pane: Pane, campaign: Campaign, then: Callable[[str, str], None]) -> None:
    """Call `then` with a dotted key and its new value as TOML, unless the operator cancels."""

    def ask_key(keys: list[Key]) -> None:
        offered = {key.name: key for key in sorted(keys, key=_rank) if _can_be_set(key, keys)}
        labels = {name: f"{name} = {key.value}" if key.value else name for name, key in offered.items()}
        meanings = {name: key.meaning for name, key in offered.items()}
        pane.app.push_screen(
            Choose("Which key?", labels, meanings), lambda name: ask_value(offered[name]) if name else None
        )

    def ask_value(key: Key) -> None:
        def answered(text: str | None) -> None:
            if text:
                is_path = key.names_file and text[0] not in '["'  # so that a file named 1.5 stays a name
                then(key.name, json.dumps(Path(text).as_posix(), ensure_ascii=False) if is_path else text)

        pane.app.push_screen(_value_question(key, campaign.folder), answered)

    pane.work(lambda: keys_of(campaign), ask_key)


def _rank(key: Key) -> tuple[bool, bool]:
    """The analyses' keys come first, and among each group those that the manifest has."""
    return not key.name.startswith("analysis."), not key.value


def _can_be_set(key: Key, keys: list[Key]) -> bool:
    """A table is offered only to ask for a result that needs no keys."""
    if not key.is_table:
        return key.name not in ("format", "kind")
    needs_keys = any(each.is_required and each.name.startswith(key.name + ".") for each in keys)
    return key.name.startswith("analysis.") and not key.value and not needs_keys


def _value_question(key: Key, folder: Path) -> Choose:
    question = f"{key.name}\n{key.meaning}"
    if key.is_table:
        return Choose(question, {"{}": "Add it, with its defaults"})
    values = [value for value in dict.fromkeys([key.value, key.default, *key.choices]) if value]
    roles = {"the present value": key.value, "the default": key.default}
    meanings = {value: " and ".join(role for role in roles if roles[role] == value) for value in values}
    if key.names_file:
        return ChooseFile(question, folder, meanings)
    labels = {value: value.strip('"') for value in values}
    return Choose(question, labels, meanings, takes_text=not key.only_choices)
