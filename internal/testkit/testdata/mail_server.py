"""An SMTP server for the tests: ADDRESS FOLDER none|starttls|tls [USER:PASSWORD]."""
import itertools
import pathlib
import ssl
import sys
import threading

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

address, folder, security, login = sys.argv[1], pathlib.Path(sys.argv[2]), sys.argv[3], sys.argv[4]
numbers = itertools.count()


class Handler:
    async def handle_RCPT(self, server, session, envelope, recipient, options):
        if recipient.startswith("later@"):
            return "451 4.7.1 greylisted"
        if recipient.startswith("nobody@"):
            return "550 5.1.1 no such user"
        envelope.rcpt_tos.append(recipient)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        trace = f"X-Recipients: {' '.join(envelope.rcpt_tos)}\r\nX-TLS: {session.ssl is not None}\r\n"
        (folder / "draft").write_bytes(trace.encode() + envelope.content)
        (folder / "draft").rename(folder / f"{next(numbers):06}.eml")
        return "250 OK"


def authenticate(server, session, envelope, mechanism, given):
    (folder / "login").touch()
    return AuthResult(success=given.login + b":" + given.password == login.encode(), handled=False)


options = {}
if security != "none":
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "cert.pem", folder / "key.pem")
    options["ssl_context" if security == "tls" else "tls_context"] = context
if login:
    options.update(authenticator=authenticate, auth_required=True, auth_require_tls=False)
host, port = address.split(":")
Controller(Handler(), hostname=host, port=int(port), **options).start()
threading.Event().wait()
