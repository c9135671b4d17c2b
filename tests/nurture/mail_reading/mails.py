"""Invented mails."""

from nurture.mail_reading import read_mail

FOOTER = "-- \nAcme Ltd, 1 High Street, Leeds\nUnsubscribe: https://crm.example.com/u/t0ken/"
OURS = f"Would a demo help?\n\n{FOOTER}"
OURS_HTML = (
    "<p>Would a demo help?</p><p>-- <br>Acme Ltd, 1 High Street, Leeds<br>"
    '<a href="https://crm.example.com/u/t0ken/">Unsubscribe</a></p>'
)
ORIGINAL = (
    f"Message-ID: <sent@crm.example.com>\nFrom: rep@example.com\nTo: ann@example.org\nX-Nukipa-Message: 1\n\n{OURS}"
)
DAEMON = "Mail Delivery System <MAILER-DAEMON@mx.example.org>"


def build(body, **headers):
    headers = {
        "From": "Ann Lee <Ann@Example.org>",
        "To": "rep@example.com",
        "Subject": "Re: A demo",
        "Date": "Wed, 04 Mar 2026 10:00:00 +0100",
        "Content_Type": "text/plain; charset=utf-8",
    } | headers
    return ("".join(f"{name.replace('_', '-')}: {value}\n" for name, value in headers.items()) + "\n" + body).encode()


def read(body, **headers):
    return read_mail(build(body, **headers).replace(b"\n", b"\r\n"))


def read_parts(content_type, *parts, **headers):
    body = "".join(f"--cut\nContent-Type: {kind}\n\n{content}\n" for kind, content in parts) + "--cut--\n"
    return read(body, Content_Type=f'{content_type}; boundary="cut"', **headers)


def quoted(text):
    return "\n".join(f"> {line}" for line in text.split("\n"))
