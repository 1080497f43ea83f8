"""The routes. Every change names the revision that it was made on, and is answered with the board as it then is."""

from collections.abc import Callable
from typing import Annotated, Any, Literal

from fastapi import Body, Depends, FastAPI, Header, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, HTMLResponse, JSONResponse, Response
from pydantic import BaseModel
from starlette.requests import ClientDisconnect

from linefront import InputError
from linefront.board import views
from linefront.board.actions import Board, Stale
from linefront.board.choices import Choice
from linefront.board.page import board_page
from linefront.board.questions import Name, Question, Time
from linefront.board.searching import Budget
from linefront.board.uploads import TooLarge
from linefront.replanning import MOVE_COST

Change = Callable[[Callable[[], object]], Response]


class Dropped(BaseModel):
    batch: str
    title: Name = ""


class Replan(Budget):
    now: Time
    freeze: float = 0
    move_cost: float = MOVE_COST
    unfreeze: tuple[Name, ...] = ()


class Move(BaseModel):
    job: str
    line: str
    before: str | None = None


class Locks(BaseModel):
    jobs: list[str]
    locked: bool


class Asked(BaseModel):
    question: Question


class Signature(BaseModel):
    by: Name = ""


class Pick(BaseModel):
    solution: int


def make_app(board: Board) -> FastAPI:
    app = FastAPI(openapi_url=None, redirect_slashes=False)
    page, policy = board_page()
    app.get("/")(lambda: HTMLResponse(page, headers={"Content-Security-Policy": policy}))
    _add_readings(app, board)
    _add_changes(app, board)
    for kind in (InputError, Stale, RequestValidationError, OSError, ClientDisconnect):
        app.add_exception_handler(kind, _refusal)
    return app


def _add_readings(app: FastAPI, board: Board) -> None:
    @app.get("/api/board")
    def look(seen: int = -1, book: int = 0, orders: str = "") -> Response:
        """`seen` is the revision that the page has. It is told nothing more while that holds and no search runs."""
        with board.turn:
            if seen == board.workspace.record.revision and not (board.search and board.search.running):
                return JSONResponse({"same": True, "search": board.search and views.search_view(board.search)})
            return JSONResponse(views.board_view(board, book, orders))

    @app.get("/api/lines")
    def lines(job: str) -> Response:
        with board.turn:
            return JSONResponse(list(board.draft.lines_for(job).items()))

    @app.post("/api/preview")
    def preview(move: Move) -> Response:
        """A move that cannot be made is an answer here, and no error."""
        with board.turn:
            try:
                return JSONResponse(views.preview(board.draft, move.job, move.line, move.before))
            except InputError as error:
                return JSONResponse({"refusal": str(error)})

    @app.get("/accepted/{name}")
    def download(name: Literal["plan.xlsx", "report.html"]) -> Response:
        if (accepted := board.workspace.record.accepted) is None:
            raise InputError("no plan has been accepted yet")
        path = board.workspace.path(f"{accepted.folder}/{name}")
        return FileResponse(path, filename=name, stat_result=path.stat())


def _add_changes(app: FastAPI, board: Board) -> None:
    def changer(seen: int, book: int = 0, orders: str = "") -> Change:
        def change(action: Callable[[], object]) -> Response:
            with board.changing(seen):
                action()
                return JSONResponse(views.board_view(board, book, orders))

        return change

    def post(path: str, body: Any, action: Callable[[Any], object]) -> None:
        @app.post(f"/api/{path}")
        def route(change: Annotated[Change, Depends(changer)], given: Annotated[body, Body()]) -> Response:
            return change(lambda: action(given))

    orders = board.orders
    post("orders", Dropped, lambda dropped: orders.take(dropped.batch, dropped.title))
    post("example", dict, lambda _: orders.take(orders.uploads.example()))
    post("complete", dict, lambda _: orders.complete())
    post("choose", Choice, orders.choose)
    post("solve", Budget, board.solve)
    post("optimise", Budget, board.optimise)
    post("replan", Replan, lambda terms: board.replan(terms, **terms.model_dump(exclude=set(Budget.model_fields))))
    post("pick", Pick, lambda pick: board.pick(pick.solution))
    post("move", Move, lambda move: board.move(move.job, move.line, move.before))
    post("lock", Locks, lambda locks: board.lock(locks.jobs, locks.locked))
    post("ask", Asked, lambda asked: board.ask(asked.question))
    post("keep", dict, lambda _: board.settle(keep=True))
    post("discard", dict, lambda _: board.settle(keep=False))
    post("undo", dict, lambda _: board.undo())
    post("redo", dict, lambda _: board.redo())
    post("accept", Signature, lambda signature: board.accept(signature.by))

    @app.post("/api/stop")
    def stop() -> Response:
        if search := board.search:
            search.stop()
        return JSONResponse({})

    @app.put("/api/files/{batch}")
    async def upload(batch: str, name: str, request: Request, content_length: Annotated[int, Header()] = 0) -> Response:
        await orders.uploads.receive(batch, name, content_length, request.stream())
        return JSONResponse({})


def _refusal(request: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        lines = [f"{'.'.join(map(str, fault['loc'][1:]))}: {fault['msg']}" for fault in error.errors()[:10]]
    elif isinstance(error, OSError):
        lines = [f"cannot use the working folder, so nothing was changed: {error.strerror or error}"]
    else:
        lines = str(error).splitlines()
    statuses = {Stale: 409, TooLarge: 413, OSError: 507}
    status = next((status for kind, status in statuses.items() if isinstance(error, kind)), 422)
    return JSONResponse({"error": [line.encode(errors="replace").decode() for line in lines]}, status)
