"""The page's files, as the daemon serves them."""
import re

from support import ROOT

WEB = ROOT / "clients" / "web"


def test_every_file_is_served_as_it_is_and_without_a_token(start_daemon, tmp_path):
    tokens = tmp_path / "tokens"
    tokens.write_text("admin a-token-that-is-never-sent\n")
    tokens.chmod(0o600)
    daemon = start_daemon("--token-file", tokens)
    files = {f"/page/{path.relative_to(WEB)}": path for path in WEB.glob("*/*")}
    files["/"] = WEB / "index.html"
    files["/page/allocate/example.json"] = ROOT / "profiles" / "example.json"
    for target, path in files.items():
        assert daemon.get(target).body == path.read_bytes(), target
    assert daemon.get("/page/app/absent.js").status == 404


def test_the_policy_allows_nothing_inline_and_no_other_host(shared_daemon):
    policy = shared_daemon.get("/").headers["Content-Security-Policy"]
    rules = dict(rule.split(maxsplit=1) for rule in policy.split(";"))
    assert rules["default-src"] == rules["frame-ancestors"] == rules["base-uri"] == "'none'"
    assert rules.pop("require-trusted-types-for") == "'script'"
    assert set(rules.values()) == {"'none'", "'self'"}


def test_no_file_names_another_host():
    addresses = {address for path in WEB.rglob("*.*")
                 for address in re.findall(r"https?://[^\s\"']+", path.read_text())}
    assert addresses == {"http://www.w3.org/2000/svg"}
