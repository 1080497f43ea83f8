"""A small plant's export, and a client for a board's server."""

import json
from http.client import HTTPConnection
from time import monotonic, sleep
from urllib.parse import urlencode, urlsplit

MARKUP = "<img src=x onerror=alert(1)>"
QUICK = {"backend": "inline", "islands": 1, "generations": 3, "tracking": {"enabled": False}}
ORDERS = f"""\
WorkOrder,ProductType,Board,Wanted,WO_Qty,MachineSet,L1,L2,L3
A,P,B,2027-03-01 12:00,200,S1,100,100,0
A,P,T,2027-03-01 12:00,200,S1,100,100,0
B,Q,T,2027-03-01 11:00,300,S2,100,100,100
{MARKUP},Q,T,2027-03-01 14:00,200,S2,0,100,100
D,P,T,2027-03-01 16:00,400,S3,100,0,100
E,Q,T,2027-03-02 12:00,900,S4,100,100,100
F,P,T,2027-03-02 14:00,800,S3,100,100,100
G,P,T,2027-03-03 14:00,800,S5,100,100,100
"""
OTHERS = {
    "setups.csv": "From,P,Q\nP,0,1\nQ,1,0\n",
    "lines.csv": "Line,Shifts\n" + "".join(f"L{n},Mon-Fri 06:00-16:00\n" for n in (1, 2, 3)),
    "plan.csv": "Setting,Value\nPlanStart,2027-03-01 06:00\n",
}


def export(folder, orders=ORDERS.replace("Wanted", "DueTime")):  # noqa: B008
    folder.mkdir(exist_ok=True)
    for name, text in (OTHERS | {"orders.csv": orders}).items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder


class Tab:
    """Talks to the server as the page does."""

    def __init__(self, address):
        parts = urlsplit(address)
        self.port, self.token = parts.port, parts.query.removeprefix("token=")
        self.look()

    def connect(self):
        return HTTPConnection("127.0.0.1", self.port, timeout=120)

    def send(self, method, path, body=None, **headers):
        connection = self.connect()
        headers = {"X-Token": self.token, "Content-Type": "application/json"} | headers
        connection.request(method, path, body, {name: value for name, value in headers.items() if value is not None})
        response = connection.getresponse()
        content = response.read()
        connection.close()
        return response.status, json.loads(content) if "json" in response.headers["Content-Type"] else content

    def look(self):
        self.board = self.send("GET", "/api/board")[1]
        return self.board

    def attempt(self, action, **body):
        return self.send("POST", f"/api/{action}?seen={self.board['revision']}", json.dumps(body))

    def do(self, action, **body):
        status, self.board = self.attempt(action, **body)
        assert status == 200, self.board
        deadline = monotonic() + 300
        while self.board["search"] and self.board["search"]["running"] and monotonic() < deadline:
            sleep(0.05)
            self.look()
        return self.board

    def put(self, name, content, batch="0" * 16):
        return self.send("PUT", f"/api/files/{batch}?{urlencode({'name': name})}", content)

    def drop(self, files):
        for name, text in files.items():
            assert self.put(name, text.encode())[0] == 200
        return self.do("orders", batch="0" * 16)["orders"]
