"""`apertura new`: a manifest from a template, or from data files and a few questions."""

from pathlib import Path
from typing import TYPE_CHECKING

from apertura.campaigns import InputError, create, templates
from apertura.console._exit import Exit, guarded
from apertura.console._output import argument, ask, has_operator, progress_bar, say, tell
from apertura.console._report import warn

if TYPE_CHECKING:
    from apertura.campaigns.importing import Draft, Need


@guarded
def new(folder: Path | None, template: str | None, paths: list[Path], more_paths: list[Path]) -> Exit:
    if template and paths:
        raise InputError("--from and --import both say how to start. Keep one.")
    if more_paths and not paths:
        raise InputError(f"To import {more_paths[0]}, put --import before it.")
    if paths and (folder is None or folder.is_file()):
        raise InputError("Name the new campaign's folder first: apertura new FOLDER --import PATH...")
    if folder and paths:
        return _from_files(folder, [*paths, *more_paths])
    if folder is None or template is None:
        choices = "".join(f"\n  {name}: {about}" for name, about in templates().items())
        raise InputError(
            f"Name a folder, and your data files with --import or a template with --from:{choices}"
        )
    campaign = create(folder, template)
    say(f"Wrote {campaign.manifest_path}. Edit it, then: apertura check {argument(folder)}")
    return Exit.OK


def _from_files(folder: Path, paths: list[Path]) -> Exit:
    from apertura.campaigns.importing import start_draft  # it loads scipy
    from apertura.console._run_actions import run

    draft, is_terminal = start_draft(folder, paths), has_operator()
    needs = _needs(draft)
    goes_on = is_terminal
    while goes_on and needs:
        goes_on = _answer(draft, needs)
        needs = _needs(draft)
    missing = [need for need in needs if need.required]
    campaign = draft.write(missing)
    files = ", ".join(f"import.{key} = {Path(name).name}" for key, name in draft.files.items())
    say(f"Wrote {campaign.manifest_path}, with {files}.")
    if missing:
        problems = "".join(f"\n- {need.problem}" for need in missing)
        raise InputError(
            f"The files do not say all that is needed.{problems}\n"
            f"Fill in the lines marked MISSING, then: apertura run {argument(folder)}"
        )
    if is_terminal:
        return Exit(run([folder], as_json=False))
    with progress_bar() as progress:
        plan = campaign.check(progress=progress)
    for note in plan.facts["notes"]:
        say(note)
    warn(plan.warnings)
    say(f"Next: apertura run {argument(folder)}")
    return Exit.OK


def _needs(draft: "Draft") -> list["Need"]:
    with progress_bar() as progress:
        return draft.needs(progress)


def _answer(draft: "Draft", needs: list["Need"]) -> bool:
    """Ask until an answer changes what is needed. False if the operator ends the input."""
    for need in needs:
        choices = f" ({', '.join(need.choices)})" if need.choices else ""
        default = f" [{need.suggested}]" if need.suggested else "" if need.required else " [Enter skips]"
        while True:
            text = ask(f"{need.question}{choices}{default}")
            if text is None:
                return False
            try:
                if draft.answer(need, text):
                    return True
                break
            except InputError as error:
                tell("Error", str(error))
    return True
