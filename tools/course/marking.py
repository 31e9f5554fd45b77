"""The pages on which the instructor marks, served to this computer alone."""

import json
import mimetypes
import re
import secrets
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from . import Refusal, report
from .course import number
from .entries import entries
from .runs import Course, Run

_POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'unsafe-inline'; "
    "img-src data:; form-action 'none'; frame-ancestors 'none'"
)
# A student's file may run nothing and load nothing. Only these kinds are shown as what they are.
_INERT = "sandbox allow-downloads; default-src 'none'; style-src 'unsafe-inline'"
_SHOWN = ("application/pdf", "image/png", "image/jpeg", "image/gif", "image/webp")


class Conflict(Exception):
    """The field has changed since this page showed it. The argument is what it holds now."""


def _comment(text: str) -> str:
    """The text as a page would send it back. HTML holds no CR, NUL or half of a character."""
    return re.sub("[\0\ud800-\udfff]", "\ufffd", re.sub("\r\n?", "\n", text))


def _points(text: str) -> float | None:
    try:
        return float(number(float(text.replace(",", ".")))) if text.strip() else None
    except ValueError:
        raise ValueError("Give a number, such as 1.5.") from None


class Server(ThreadingTCPServer):
    """The address holds a secret, so that other users and other sites cannot read or mark.

    Students' files have another secret, so that the address of one gives no right to mark.
    It is no HTTPServer, which looks up the computer's name, and on macOS can stall for 35 seconds.
    """

    daemon_threads = True

    def __init__(self, course: Course) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.course = course
        self.prefix = f"/{secrets.token_urlsafe(16)}/"
        self.files = f"/{secrets.token_urlsafe(16)}/"
        self.url = f"http://127.0.0.1:{self.server_address[1]}{self.prefix}"

    def page(self, query: dict[str, str]) -> str:
        """The list of all questions, or the answers to one."""
        name = query.get("assignment", "")
        run = self.course.week(name) if "question" in query else None
        if run is None:
            weeks = [report.Report(self.course, run) for run in self.course.weeks()]
            return report.render("index.html", weeks=weeks)
        questions = run.questions[name]
        ids = [question.id for question in questions]
        k = ids.index(query["question"]) if query["question"] in ids else 0
        return report.render(
            "question.html",
            week=report.Report(self.course, run),
            name=name,
            question=questions[k],
            following=questions[k + 1] if k + 1 < len(questions) else None,
            files=self.files,
        )

    def _week(self, form: dict[str, str]) -> Run:
        run = self.course.week(form["assignment"])
        if run is None or form["run"] != run.root.name:
            raise ValueError("The class has been graded again. Reload the page.")
        return run

    def save(self, form: dict[str, str]) -> None:
        """Store the `value` of a `field`, "points" or "comment", if it still holds what was `seen`.

        A page that shows an older mark therefore cannot change a newer one.
        """
        key = (form["assignment"], form["student"], form["question"])
        field = form["field"]
        read = _points if field == "points" else _comment
        value = read(form["value"])
        seen = read(form["seen"])
        with self.course.locked():
            run = self._week(form)
            score = run.scores()[key]
            now = number(score.manual) if field == "points" else score.comment
            if read(now) not in (seen, value):
                raise Conflict(now)
            run.mark(key, {field: value})
            report.Report(self.course, run).write(only=key[:2])

    def release(self, form: dict[str, str]) -> None:
        """Confirm all of a student's points, if each is still what the page has `seen`."""
        place = (form["assignment"], form["student"])
        with self.course.locked():
            run = self._week(form)
            entry = {(e.row.assignment, e.row.key): e for e in entries(self.course, run)}[place]
            if entry.to_mark or entry.breakdown != form["seen"]:
                raise ValueError("This page is old, and the marks have changed. Reload it.")
            for question, points in entry.unconfirmed.items():
                run.mark((*place, question), {"points": points})
            report.Report(self.course, run).write(only=place)


class _Handler(BaseHTTPRequestHandler):
    server: Server

    def _send(
        self, status: HTTPStatus, body: str | bytes, kind: str = "text/plain", policy: str = _POLICY
    ) -> None:
        self.send_response(status)
        self.send_header("Content-Type", f"{kind}; charset=utf-8")
        self.send_header("Content-Security-Policy", policy)
        self.send_header("X-Content-Type-Options", "nosniff")
        self.send_header("Cache-Control", "no-store")
        self.send_header("Referrer-Policy", "no-referrer")
        self.end_headers()
        self.wfile.write(body.encode("utf-8", "replace") if isinstance(body, str) else body)

    def _admitted(self) -> bool:
        prefix = self.server.prefix.encode()
        admitted = secrets.compare_digest(self.path.encode()[: len(prefix)], prefix)
        if not admitted:
            self._send(HTTPStatus.NOT_FOUND, "Use the whole address that the command printed.")
        return admitted

    def _send_file(self, digest: str, name: str) -> None:
        try:
            data = (self.server.course.files / digest).read_bytes()
        except OSError:
            return self._send(HTTPStatus.NOT_FOUND, "That file is gone. Grade it again.")
        kind = mimetypes.guess_type(name)[0] or ""
        if kind not in _SHOWN:
            kind = "application/octet-stream" if b"\0" in data else "text/plain"
        self._send(HTTPStatus.OK, data, kind, _INERT)

    def do_GET(self) -> None:
        if file := re.fullmatch(self.server.files + "([0-9a-f]{64})/(.+)", self.path):
            return self._send_file(*file.groups())
        if not self._admitted():
            return
        address = urlsplit(self.path)
        if address.path.endswith("/marking.js"):
            script = (report.PAGES / "marking.js").read_bytes()
            return self._send(HTTPStatus.OK, script, "text/javascript")
        self._send(HTTPStatus.OK, self.server.page(dict(parse_qsl(address.query))), "text/html")

    def do_POST(self) -> None:
        body = self.rfile.read(min(int(self.headers.get("Content-Length", 0)), 10**6))
        if not self._admitted():
            return
        action = self.server.release if self.path.endswith("/release") else self.server.save
        try:
            action(json.loads(body))
        except Conflict as now:
            self._send(HTTPStatus.CONFLICT, str(now))
        except (ValueError, KeyError) as error:
            self._send(HTTPStatus.BAD_REQUEST, str(error))
        except Refusal as error:
            self._send(HTTPStatus.OK, f"Saved. {error}")
        else:
            self._send(HTTPStatus.OK, "Saved")

    def log_message(self, *_: Any) -> None:
        """The terminal stays quiet."""
