"""The site under a path prefix, behind a real proxy."""

import http.client
import re
import shutil
import threading
from contextlib import closing, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from benchmarks import harness

PREFIX = "/teaching/niches/"


@contextmanager
def proxy(upstream, strips):
    """Passes on what lies under the prefix, and nothing else."""

    class Handler(BaseHTTPRequestHandler):
        def forward(self):
            if not self.path.startswith(PREFIX):
                return self.send_error(404)
            path = "/" + self.path.removeprefix(PREFIX) if strips else self.path
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            with closing(http.client.HTTPConnection(urlsplit(upstream).netloc)) as connection:
                connection.request(self.command, path, body, {**self.headers, "X-Forwarded-For": "192.0.2.7"})
                answer = connection.getresponse()
                self.send_response_only(answer.status)
                for name, value in answer.getheaders():
                    if name.lower() not in ("transfer-encoding", "connection"):
                        self.send_header(name, value)
                self.end_headers()
                return shutil.copyfileobj(answer, self.wfile)

        do_GET = do_POST = forward

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}{PREFIX}"
        server.shutdown()


@pytest.mark.parametrize(
    ("variable", "strips"), [("DASH_REQUESTS_PATHNAME_PREFIX", True), ("DASH_URL_BASE_PATHNAME", False)]
)
def test_the_site_works_under_a_prefix(browser, variable, strips):
    with (
        harness.dashboard(environment={variable: PREFIX}) as server,
        proxy(server.url, strips) as url,
        browser.new_context() as context,
    ):
        page, answers = context.new_page(), []
        page.on("response", lambda response: answers.append((response.url, response.status)))
        page.goto(url + "?population=20&iterations=7")
        expect(page.locator("#player")).to_have_attribute("data-frames", "8")
        page.get_by_role("link", name="Compare").click()
        page.wait_for_url(f"{url}compare?*")
        expect(page.locator("#player")).to_have_attribute("data-iteration", re.compile(r"\d"))
        assert context.request.get(url + "health").json()["status"] == "ok"
    assert [answer for answer in answers if answer[1] >= 400] == []
