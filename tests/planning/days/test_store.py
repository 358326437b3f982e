"""Finding Solomon's instances. An invented instance plays RC204, and a server on loopback plays the mirrors."""

import shutil
import socket
import ssl
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import certifi
import pytest

from launch.cli.main import exit_status
from planning.days import download, store
from planning.days.catalogue import INSTANCES, checksum
from planning.days.load import load_day
from planning.errors import InputError, RunError
from planning.files.read import read_day
from planning.files.text import InputWarning
from tests.support.days import shared
from tests.support.files import SOLOMON

FIRST, SECOND = "/rc/2/rc204.txt", "/Vrp-Set-Solomon/RC204.txt"
OTHER_NUMBERS = SOLOMON.replace("8.5", "9")
HANG_UP, CUT_SHORT = "hang up", "cut short"


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("CARTOFLEET_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Holds the invented RC204, whose checksum the catalogue is made to expect."""
    (path := tmp_path / "data/rc/2/rc204.TXT").parent.mkdir(parents=True)
    path.write_text(SOLOMON)
    monkeypatch.setitem(INSTANCES, "RC204", INSTANCES["RC204"]._replace(checksum=checksum(read_day(path))))
    return tmp_path / "data"


@pytest.fixture
def mirrors(folder, monkeypatch, request):
    """The text that is served for each ending of a path, or a list of answers in turn: texts, statuses and mishaps."""
    pages = {}

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            text = next((text for ending, text in pages.items() if self.path.endswith(ending)), None)
            answer = text.pop(0) if isinstance(text, list) else text or 404
            if answer == HANG_UP:
                return
            self.send_response(answer if isinstance(answer, int) else 200)
            if answer == CUT_SHORT:
                self.send_header("Content-Length", "5000")
            self.end_headers()
            self.wfile.write(str(answer).encode())

        def log_message(self, *_):
            pass

    scheme = "https" if "certificate" in request.fixturenames else "http"
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        if scheme == "https":
            tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            tls.load_cert_chain(request.getfixturevalue("certificate"))
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        local = [f"{scheme}://127.0.0.1:{server.server_port}/{url.split('/', 3)[3]}" for url in download.MIRRORS]
        monkeypatch.setattr(download, "MIRRORS", local)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("CARTOFLEET_OFFLINE", "0")
        yield pages
        server.shutdown()


@pytest.fixture
def certificate(tmp_path, monkeypatch):
    """A key and its certificate for 127.0.0.1, on a machine that has no certificates."""
    if not shutil.which("openssl"):
        pytest.skip("openssl is needed to make a certificate")
    key, public = tmp_path / "key.pem", tmp_path / "certificate.pem"
    flags = ["-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run(["openssl", "req", *flags, "-keyout", key, "-out", public], check=True, capture_output=True)
    public.write_text(public.read_text() + key.read_text())
    for name in ("SSL_CERT_FILE", "SSL_CERT_DIR"):
        monkeypatch.setenv(name, str(tmp_path / "none"))
    return public


def load_with_warnings(name):
    with pytest.warns(InputWarning) as caught:
        return load_day(name), "\n".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    "pages", [{FIRST: SOLOMON}, {FIRST: OTHER_NUMBERS, SECOND: SOLOMON.replace("  ", "\t")}], ids=["first", "second"]
)
def test_either_mirror_serves_and_the_download_happens_once(mirrors, pages):
    mirrors.update(pages)
    day = load_day("rc204-h")
    assert (day.name, day.source, day.customers[1].y) == ("RC204-H", "solomon", 8.5)
    mirrors.clear()
    assert load_day("RC204-H") == day


def test_wrong_numbers_give_the_stand_in_and_are_not_kept(mirrors):
    mirrors.update({FIRST: OTHER_NUMBERS, SECOND: "<html>Sign in</html>"})
    day, said = load_with_warnings("RC204")
    assert day.source == "stand-in"
    assert "the checksum is wrong" in said
    assert "RC204 is a stand-in" in said
    assert store.from_cache("RC204") is None


@pytest.mark.parametrize("failure", [503, 429, HANG_UP, CUT_SHORT])
def test_a_failure_that_may_pass_is_tried_again(mirrors, monkeypatch, failure):
    monkeypatch.setattr(download, "PAUSES", (0, 0))
    mirrors[FIRST] = [failure, failure, SOLOMON]
    assert load_day("RC204").source == "solomon"


@pytest.mark.parametrize(("status", "attempts"), [(403, 1), (503, 3)])
def test_a_failure_that_stays_is_named(mirrors, monkeypatch, status, attempts):
    monkeypatch.setattr(download, "PAUSES", (0, 0))
    mirrors[FIRST] = [status] * 9
    assert f"HTTP Error {status}" in load_with_warnings("RC204")[1]
    assert len(mirrors[FIRST]) == 9 - attempts


def test_without_system_certificates_those_of_certifi_are_used(mirrors, certificate, monkeypatch):
    monkeypatch.setattr(certifi, "where", lambda: certificate)
    mirrors[FIRST] = SOLOMON
    assert load_day("RC204").source == "solomon"


def test_a_certificate_that_is_not_trusted_is_explained_and_the_advice_works(mirrors, certificate, monkeypatch):
    mirrors[FIRST] = SOLOMON
    day, said = load_with_warnings("RC204")
    assert day.source == "stand-in" and "certificate is not trusted" in said and "SSL_CERT_FILE" in said
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    assert load_day("RC204").source == "solomon"


@pytest.mark.parametrize("days", ["RC204-H,RC205-H", "RC20?-L"])
def test_a_set_of_days_never_mixes_real_instances_with_stand_ins(folder, tmp_path, capsys, days):
    store.import_folder(folder)
    assert exit_status(["experiment", "--days", days, "--out", str(tmp_path / "out")]) == 2
    assert "never mixed" in " ".join(capsys.readouterr().err.split())
    assert not (tmp_path / "out").exists()


def test_offline_forbids_the_download(mirrors, monkeypatch):
    mirrors[FIRST] = SOLOMON
    monkeypatch.setenv("CARTOFLEET_OFFLINE", "1")
    assert load_with_warnings("RC204")[0].source == "stand-in"
    with pytest.raises(RunError, match="CARTOFLEET_OFFLINE"):
        store.fetch()


def test_a_name_look_up_that_hangs_is_given_up(mirrors, monkeypatch):
    released = threading.Event()
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_: released.wait() and [])
    monkeypatch.setattr(download, "PATIENCE", 0.1)
    try:
        assert "no answer within 0.1 s" in load_with_warnings("RC204")[1]
    finally:
        released.set()


def test_fetch_downloads_what_is_missing(mirrors, monkeypatch):
    mirrors[SECOND] = SOLOMON
    monkeypatch.setattr(store, "INSTANCES", {"RC204": INSTANCES["RC204"]})
    assert [store.fetch(), store.fetch()] == [1, 0]


def test_an_unwritable_cache_does_not_lose_the_download(mirrors, tmp_path):
    mirrors[FIRST] = SOLOMON
    (tmp_path / "cache").write_text("a file")
    day, said = load_with_warnings("RC204")
    assert day.source == "solomon"
    assert "cannot be written" in said


def test_import_fills_the_cache_with_originals_only(folder):
    (folder / "C101.txt").write_text(SOLOMON)
    with pytest.warns(InputWarning, match="C101.txt: was skipped"):
        assert store.import_folder(folder) == 1
    assert load_day("RC204").source == "solomon"
    (store.solomon_cache() / "RC204.json").write_text("{")
    assert load_with_warnings("RC204")[0].source == "stand-in"


def test_the_data_folder_comes_before_the_cache(folder, monkeypatch):
    store.import_folder(folder)
    monkeypatch.setenv("CARTOFLEET_DATA", str(folder))
    (folder / "rc/2/rc204.TXT").write_text(OTHER_NUMBERS)
    day, said = load_with_warnings("RC204")
    assert (day.source, day.customers[1].y) == ("file", 9)
    assert "differ from those of Solomon's RC204" in said


def test_options_apply_to_a_name(folder, monkeypatch):
    monkeypatch.setenv("CARTOFLEET_DATA", str(folder))
    day = load_day("RC204-L", vehicles=7)
    assert (day.vehicles, day.source, day.customers) == (7, "solomon", load_day("RC204-L").customers)


@pytest.mark.parametrize(("name", "meant"), [("RC204H", "RC204-H"), ("rc1O1-m", "RC101-M")])
def test_a_mistyped_name_suggests_the_nearest(name, meant):
    with pytest.raises(InputError, match=f"Did you mean '{meant}'"):
        load_day(name)


def test_the_checksums_are_those_of_solomons_files():
    assert store.import_folder(shared("solomon")) == 56
