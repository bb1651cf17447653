"""Files in and out: importing a table, and downloading a backup. A long step goes on after its answer."""

from fastapi import APIRouter, Request
from fastapi.responses import FileResponse
from starlette.requests import ClientDisconnect

from shaftline.errors import InputError
from shaftline.history.import_log import ImportList, list_imports, standing_import
from shaftline.maintenance.backup_download import BackupDownload, BackupState
from shaftline.maintenance.import_draft import DraftState, ImportDraft
from shaftline.maintenance.import_requests import ImportOrder, ReadingChoices
from shaftline.settings.root import Settings
from shaftline.storage.ship_journal import open_journal
from shaftline.web.access import FILE_TYPE


def router(settings: Settings, draft: ImportDraft, backup: BackupDownload) -> APIRouter:
    routes = APIRouter(prefix="/api", tags=["maintenance"])
    _add_imports(routes, settings, draft)
    _add_backup(routes, backup)
    return routes


def _add_imports(routes: APIRouter, settings: Settings, draft: ImportDraft) -> None:
    @routes.get("/imports")
    def imports() -> ImportList:
        """Oldest first, those that were undone included."""
        with open_journal(settings) as journal:
            return list_imports(journal)

    @routes.get("/imports/draft")
    def state() -> DraftState:
        """The import in preparation. Ask until `progress` is null."""
        return draft.state()

    @routes.post("/imports/draft/files", status_code=201)
    async def add_file(name: str, request: Request) -> DraftState:
        """Add the request's body to the draft, as a file. Send it as `application/octet-stream`."""
        if request.headers.get("content-type") != FILE_TYPE:
            raise InputError(f"send the file with Content-Type: {FILE_TYPE}")
        with draft.receiving(name, int(request.headers.get("content-length", 0))) as file:
            try:
                async for chunk in request.stream():
                    file.write(chunk)
            except ClientDisconnect:
                raise InputError(f"{name} did not arrive whole") from None
        return draft.state()

    @routes.post("/imports/draft/read", status_code=202)
    def read(choices: ReadingChoices | None = None) -> DraftState:
        """Read the whole of the draft's files for a `preview`. Nothing is stored."""
        draft.read(choices or ReadingChoices())
        return draft.state()

    @routes.post("/imports/draft/store", status_code=202)
    def store(order: ImportOrder) -> DraftState:
        """Import the draft as it was last read: all of it or none."""
        draft.store(order)
        return draft.state()

    @routes.delete("/imports/draft", status_code=204)
    def discard() -> None:
        """Drop the draft and its files."""
        draft.discard()

    @routes.post("/imports/{number}/undo", status_code=202)
    def undo(number: int) -> DraftState:
        """Remove an import's frames and blocks. The draft's state shows the progress and the outcome."""
        with open_journal(settings) as journal:
            standing_import(journal, number)
        draft.undo(number)
        return draft.state()


def _add_backup(routes: APIRouter, backup: BackupDownload) -> None:
    @routes.get("/backup")
    def state() -> BackupState:
        """The backup that is being made, or is ready."""
        return backup.state()

    @routes.post("/backup", status_code=202)
    def make() -> BackupState:
        """Make and check a backup, in place of any that is ready. Ask until `progress` is null."""
        backup.start()
        return backup.state()

    @routes.get(
        "/backup/file",
        response_class=FileResponse,
        responses={200: {"description": "The file", "content": {"application/vnd.sqlite3": {}}}},
    )
    def download() -> FileResponse:
        """The backup that is ready, for `shaftline restore`."""
        path = backup.file()
        return FileResponse(path, media_type="application/vnd.sqlite3", filename=path.name)

    @routes.delete("/backup", status_code=204)
    def discard() -> None:
        """Delete the daemon's copy."""
        backup.discard()
