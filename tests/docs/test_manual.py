"""The commands and code in the manual do what it says."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from typer.main import get_command

from tcpspec.cli import app
from tests.support.namespace import require_tun
from tests.support.specs import ROOT, load_text

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:<!-- (\w+) ?([^\n>]*?) -->\n)?```(\w*)\n(.*?)```", re.DOTALL)
ENVIRONMENT = {**os.environ, "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}


def blocks(page, language):
    found = BLOCK.findall((ROOT / page).read_text("utf-8"))
    return [text for _, _, kind, text in found if kind == language]


def shell(script, folder, prefix=()):
    command = [*prefix, "bash", "-c", script]
    done = subprocess.run(
        command, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True, check=False
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def test_the_tutorial(tmp_path):
    for verb, name, language, text in BLOCK.findall((ROOT / "docs/tutorial.md").read_text("utf-8")):
        if verb in ("write", "append"):
            with (tmp_path / name).open(verb[0]) as file:
                file.write(text)
        elif verb == "run":
            (tmp_path / "run.py").write_text(text)
            assert shell("python run.py", tmp_path).stdout.splitlines()[-1] == "got message 3"
        else:
            assert language == "console"
            for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n|\n)*)", text, re.MULTILINE):
                done = shell(command, tmp_path)
                assert done.returncode == int("violated" in shown or "not-inductive" in shown)
                assert all(part in done.stdout for part in shown.split("...\n", 1))


def test_the_readme_on_checking_and_drawing(tmp_path):
    script = "".join(text for text in blocks("README.md", "sh") if text.startswith("tcpspec"))
    assert shell(f"set -e\n{script}", tmp_path).returncode == 0
    assert {path.name for path in tmp_path.iterdir()} == {"mytcp", "tcp793.svg", "site"}
    assert (tmp_path / "site/index.html").exists()


EXIT_STATUSES = {
    "docs/checking.md": [0, 1, 0, 1],
    "docs/defects.md": [1],
    "docs/language.md": [0, 0],
    "docs/rfc675.md": [0, 0, 0],
    "docs/trials.md": [0, 1, 0],
}


@pytest.mark.parametrize("page", EXIT_STATUSES)
def test_the_commands_of_a_page(tmp_path, page):
    shutil.copy(ROOT / "tests/editions/harmful/offset_wrong_bytes.spec", tmp_path / "my.spec")
    commands = "".join(blocks(page, "sh")).splitlines()
    assert [shell(command, tmp_path).returncode for command in commands] == EXIT_STATUSES[page]


FETCH = """
import asyncio, sys
try:
    asyncio.run(asyncio.open_connection(sys.argv[1].split("/")[2], 80))
except ConnectionRefusedError:
    print("the kernel refused")
"""
APP = """
async def app(scope, receive, send):
    await send({"type": "http.response.start", "status": 200})
    await send({"type": "http.response.body", "body": b"served by uvicorn"})
"""
PATIENTLY = "--fail --noproxy '*' --connect-timeout 1 --retry 30 --retry-delay 1 --retry-all-errors"


def test_python_programs_on_a_device_that_root_made(tmp_path):
    require_tun()
    (tmp_path / "fetch.py").write_text(FETCH)
    (tmp_path / "app.py").write_text(APP)
    programs, device = (
        next(text for text in blocks("docs/links.md", "sh") if text.startswith(start))
        for start in ("tcpspec python", "sudo ip")
    )
    script = (
        f"set -e; USER=root\n{device.replace('sudo ', '')}{programs.rstrip()} &\n"
        f"trap 'kill $!; wait' EXIT\ncurl http://192.0.2.2:8000/ {PATIENTLY}"
    )
    done = shell(script, tmp_path, prefix=("unshare", "-n"))
    assert "the kernel refused" in done.stdout and "served by uvicorn" in done.stdout, done.stderr
    assert (tmp_path / "fetch.pcap").stat().st_size > 100


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_block_of_commands_is_run_or_says_what_it_needs(page):
    name = page.relative_to(ROOT).as_posix()
    run_whole = (*EXIT_STATUSES, "docs/tutorial.md", "docs/extending.md")
    run_alone = {text for _, text in SERVING}
    run_alone |= {text for text in blocks("README.md", "sh") if text.startswith("tcpspec")}
    for mark, _, language, text in BLOCK.findall(page.read_text("utf-8")):
        if language in ("sh", "console") and mark != "needs" and name not in run_whole:
            assert text in run_alone or text.startswith(("tcpspec python", "sudo ip tuntap"))


SERVING = [
    (page, text)
    for page in ("README.md", "docs/links.md")
    for text in blocks(page, "sh")
    if " serve " in text
]


@pytest.mark.parametrize(
    ("page", "text"), SERVING, ids=[f"{p}-{n}" for n, (p, _) in enumerate(SERVING)]
)
def test_curl_fetches_as_shown(tmp_path, page, text):
    """In a namespace of its own, where it is root already."""
    require_tun()
    shutil.copytree(ROOT / "docs", tmp_path / "docs")
    *lines, fetch = [
        line.removeprefix("sudo ") for line in text.splitlines() if "unshare" not in line
    ]
    script = "\n".join(lines).rstrip(" &") + f" &\ntrap 'kill $!; wait' EXIT\n{fetch} {PATIENTLY}"
    done = shell(script, tmp_path, prefix=("unshare", "-n"))
    assert done.returncode == 0, done.stderr
    assert "Running on a link" in done.stdout or "docs/" in done.stdout


def test_the_edition_in_the_language_reference(tmp_path):
    (edition,) = [text for text in blocks("docs/language.md", "spec") if text.startswith("include")]
    spec = load_text(tmp_path, edition)
    assert sum(change.span.file == spec.files[0] for change in spec.changes) == 4


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_is_one_that_the_program_takes(page):
    """This takes in those that need something, and those in the running text."""
    text, program = page.read_text("utf-8"), get_command(app)
    lines = re.findall(
        r"^(?:\$ |sudo )?tcpspec (\w+ [^#&[\n]*)", "".join(b[3] for b in BLOCK.findall(text)), re.M
    )
    for line in [*lines, *re.findall(r"`tcpspec (\w+ [^`]* -o [^`]*)`", text)]:
        name, *arguments = shlex.split(line)
        assert program.commands[name].make_context(name, arguments).params


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", BLOCK.sub("", page.read_text("utf-8"))):
        file, _, anchor = target.partition("#")
        path = page.parent / file if file else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings
            ], target
