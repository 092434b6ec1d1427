"""Download a file: try again after a passing fault, and say what stood in the way."""

import re
from time import sleep

import requests

from glmkit.errors import DataError
from glmkit.files.limits import join_within_limit

PAUSES = (1.0, 3.0)  # seconds before the second try, and the third
PATIENCE = 20.0  # seconds of silence that end a try
BUSY = {408, 429, 500, 502, 503, 504}


def download(url: str) -> bytes:
    pauses = list(PAUSES)
    while True:
        try:
            with requests.get(url, stream=True, timeout=PATIENCE) as response:
                response.raise_for_status()
                return join_within_limit(response.iter_content(2**16))
        except requests.RequestException as error:
            cause, may_pass = _diagnose(error)
            if not (may_pass and pauses):
                raise DataError(cause + (f" (tried {len(PAUSES) + 1} times)" if may_pass else "")) from error
            sleep(pauses.pop(0))


def _diagnose(error: requests.RequestException) -> tuple[str, bool]:
    """The cause, and whether it may pass. The error's own text is long, and can hold a password."""
    status = None if error.response is None else error.response.status_code
    if re.search(r"(?i)CERTIFICATE_VERIFY_FAILED|CertificateError|\[X509", str(error)):
        return (
            "the certificate could not be verified. Check this computer's date, and if your network inspects "
            "traffic, set REQUESTS_CA_BUNDLE to the file with its certificate",
            False,
        )
    if status == 407 or "Tunnel connection failed: 40" in str(error):
        return "the proxy refused the request. Check the name and password in HTTPS_PROXY", False
    if isinstance(error, requests.exceptions.ProxyError):
        return "the proxy could not be reached, or could not get through. Check HTTPS_PROXY", True
    if isinstance(error, ValueError):  # of an address; the data sets' own are well formed
        return "the proxy's address cannot be used. Check HTTPS_PROXY", False
    if status is not None:
        return f"the server answered with status {status}", status in BUSY
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "the connection broke before the whole file had come", True
    if isinstance(error, requests.ConnectionError | requests.Timeout):
        return "no connection could be made or kept", True
    return f"the server's answer made no sense ({type(error).__name__})", False
