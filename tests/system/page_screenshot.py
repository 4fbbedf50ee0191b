"""Saves a picture of the page with the bundled example solved. scripts/screenshot runs it."""
import contextlib
import sys
import tempfile
from pathlib import Path

from browser import WIDE, Browser
from harness import Daemon


def take(browser, daemon, path):
    browser.display()
    browser.open(daemon)
    browser.find(".bar")
    browser.press("Rules")
    browser.click("[name=mmo]")
    browser.find("small", "MMO found")
    browser.display(WIDE, browser.script("return document.documentElement.scrollHeight"))
    browser.screenshot(path)


if __name__ == "__main__":
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        running = stack.enter_context(contextlib.closing(Daemon(folder))).start()
        take(stack.enter_context(contextlib.closing(Browser())), running, sys.argv[1])
