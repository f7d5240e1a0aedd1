"""The line above every tab that calls the operator to a scan."""

from pathlib import Path

from apertura.campaigns import ScanStatus
from apertura.campaigns.listing import Entry
from apertura.console._app.pane import Line

_LONGEST_NAME = 20


class Banner(Line):
    """A scan that waits has it for as long as it waits. One that ends badly has it until the operator has looked."""

    DEFAULT_CSS = """
    Banner {
        display: none;
        padding: 0 1;
        background: ansi_bright_yellow;
        color: ansi_black;
        text-style: bold;
    }
    """

    def __init__(self) -> None:
        super().__init__(id="banner")
        self._seen: dict[Path, tuple[str, int, bool]] = {}
        self._calling: dict[Path, ScanStatus] = {}
        self._named: Path | None = None

    def observe(self, entries: list[Entry], in_view: Entry | None) -> None:
        """`in_view` is the campaign on the Scan tab, if that tab is open."""
        calling, has_news = {}, False
        for entry in entries:
            if (status := entry.scan) is None:
                continue
            before, now = self._seen.get(entry.folder), (status.state, status.done, status.running)
            self._seen[entry.folder] = now
            # A scan that had failed before the console opened is no news.
            is_new = now != before and (before is not None or status.state == "waiting")
            if _need(status) and (is_new or entry.folder in self._calling):
                calling[entry.folder] = status
                has_news |= is_new
        # The order is kept, since `attend` takes them in turn.
        self._calling = {
            folder: calling[folder] for folder in [*self._calling, *calling] if folder in calling
        }
        if has_news:
            self.app.bell()
        self._show(in_view.folder if in_view else None)

    def attend(self) -> Path | None:
        """Return the folder of the scan that the banner names. Unless that scan waits, its call is now answered."""
        folder = self._named
        if folder in self._calling:
            status = self._calling.pop(folder)
            if status.state == "waiting":
                self._calling[folder] = status
        return folder

    async def on_click(self) -> None:
        await self.app.run_action("attend")

    def _show(self, in_view: Path | None) -> None:
        self._named = min(self._calling, key=lambda folder: folder == in_view, default=None)
        self.display = self._named is not None
        if self._named is None:
            return
        status, name = self._calling[self._named], self._named.resolve().name
        if len(name) > _LONGEST_NAME:
            name = f"{name[: _LONGEST_NAME // 2 - 1]}…{name[-_LONGEST_NAME // 2 :]}"
        if self._named != in_view:
            key = "Press ctrl+t to see it."
        elif status.state == "waiting":
            key = "Then press s."
        else:
            key = "Ctrl+t clears this line."
        others = f" (1 of {len(self._calling)})" if len(self._calling) > 1 else ""
        self.say(f"{name}: {_need(status)}. {key}{others}")


def _need(status: ScanStatus) -> str:
    """Say why a scan needs the operator. The text is empty if it does not, as after a stop that was asked for."""
    if status.state == "waiting":
        return f"move the {status.move}" if status.move else "turn the probe"
    if status.running:
        return ""
    if status.next_step == "reference":
        return "the position is not known"
    if status.state == "complete" and status.cause:
        return "the run ended with an error"
    return {"failed": "the scan has failed", "interrupted": "the scan was interrupted"}.get(status.state, "")
