"""As much of IMAP4rev1 (RFC 3501) as a reading client needs, quirks included."""

import re
import shlex
import socketserver
import threading


class ImapServer:
    def __init__(self):
        self.mails, self.validity, self.commands = [], 1, []
        fake = self

        class Handler(socketserver.StreamRequestHandler):
            def handle(self):
                self.wfile.write(b"* OK ready\r\n")
                for line in self.rfile:
                    tag, _, command = line.decode().strip().partition(" ")
                    fake.commands.append(command)
                    untagged, result = fake.answer(command)
                    self.wfile.write(untagged + f"{tag} {result}\r\n".encode())

        self._server = socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler)
        self._server.daemon_threads = True
        self.port = self._server.server_address[1]

    def answer(self, command):
        count = len(self.mails)
        match shlex.split(command):
            case ["CAPABILITY"]:
                return b"* CAPABILITY IMAP4rev1\r\n", "OK done"
            case ["LOGIN", _, password]:
                return b"", "OK done" if password == "secret" else "NO [AUTHENTICATIONFAILED] Wrong password"
            case ["EXAMINE", "INBOX"]:
                state = f"* {count} EXISTS\r\n* FLAGS (\\Seen)\r\n* OK [UIDVALIDITY {self.validity}] ok\r\n"
                return state.encode(), "OK [READ-ONLY] done"
            case ["UID", "SEARCH", key, value]:
                # "n:*" always includes the last message, even where n is beyond it.
                first = min(int(value.partition(":")[0]), count) if key == "UID" else 1
                return f"* SEARCH {' '.join(map(str, range(max(first, 1), count + 1)))}\r\n".encode(), "OK done"
            case ["UID", "FETCH", uid, part]:
                mail = self.mails[int(uid) - 1]
                item = f"RFC822.SIZE {len(mail)}".encode()
                if re.match(r"\(BODY\.PEEK", part):
                    item = f"BODY[] {{{len(mail)}}}\r\n".encode() + mail
                return f"* {uid} FETCH (UID {uid} ".encode() + item + b")\r\n", "OK done"
            case ["LOGOUT"]:
                return b"* BYE\r\n", "OK done"
        return b"", "BAD unknown command"

    def connection(self, password="secret"):
        config = {"host": "127.0.0.1", "port": self.port, "security": "none"}
        return {"provider": "imap", "credentials": {"username": "sales", "password": password}, "config": config}

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *exception):
        self._server.shutdown()
        self._server.server_close()
