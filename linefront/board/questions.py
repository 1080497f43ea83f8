"""The what-ifs as the page asks them. Each `answer` gives the new draft, and a remark to show with it."""

from typing import Annotated, Literal

from pydantic import BaseModel, Field, FiniteFloat, NaiveDatetime

from linefront import Draft
from linefront.model import units

Time = FiniteFloat | NaiveDatetime
Name = Annotated[str, Field(max_length=500)]


class LineDown(BaseModel):
    kind: Literal["down"]
    line: Name
    start: Time
    end: Time

    def answer(self, draft: Draft) -> tuple[Draft, str]:
        return draft.if_line_down(self.line, self.start, self.end), "Its jobs wait for it. Optimise to move them."


class PartsLate(BaseModel):
    kind: Literal["parts"]
    order: Name
    until: Time

    def answer(self, draft: Draft) -> tuple[Draft, str]:
        return draft.if_parts_late(self.order, self.until), ""


class Overtime(BaseModel):
    kind: Literal["overtime"]
    lines: list[Name] = []
    start: Time
    end: Time

    def answer(self, draft: Draft) -> tuple[Draft, str]:
        return draft.if_overtime(
            self.start, self.end, self.lines
        ), "The sequences are the same. Optimise to find moves that pay."


class More(BaseModel):
    kind: Literal["more"]
    resource: Name
    count: int = 1

    def answer(self, draft: Draft) -> tuple[Draft, str]:
        return draft.if_more(self.resource, self.count), "The sequences are the same. Optimise to find moves that pay."


class RushOrder(BaseModel):
    kind: Literal["rush"]
    name: Name
    like: Name
    quantity: int | None = None
    release: Time | None = None
    due: Time | None = None

    def answer(self, draft: Draft) -> tuple[Draft, str]:
        order = self.name, self.like, self.quantity
        answer = draft.if_rush_order(*order, release=self.release, due=self.due)
        if answer.schedule.tardiness <= draft.schedule.tardiness:
            return answer, ""
        patient = draft.if_rush_order(*order, release=self.release, urgent=False)
        if patient.schedule.tardiness > draft.schedule.tardiness:
            return answer, ""
        return (
            answer,
            f"With no added lateness it could be promised for {units.moment(draft.book, patient.book.due[-1])}.",
        )


Question = Annotated[LineDown | PartsLate | Overtime | More | RushOrder, Field(discriminator="kind")]
