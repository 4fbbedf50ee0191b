"""Headless Chromium on the daemon's page, worked as a user would work it."""
import os
import shutil

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

from support import wait_for

FLAGS = ("--headless", "--disable-gpu", "--disable-dev-shm-usage", "--no-first-run",
         # With these, the browser reaches for nothing but loopback.
         "--disable-quic", "--disable-background-networking", "--disable-component-update",
         "--disable-sync", "--no-proxy-server",
         "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
WIDE, NARROW = 1360, 360

DROP = """
const [zone, name, text] = arguments;
const dataTransfer = new DataTransfer();
dataTransfer.items.add(new File([text], name));
zone.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
"""


def installed(program):
    path = shutil.which(program)
    assert path, f"{program} is not on the PATH; scripts/test installs it"
    return path


class Browser:
    """Whatever looks for an element waits until it is displayed."""

    def __init__(self):
        options = webdriver.ChromeOptions()
        options.binary_location = installed("chromium")
        options.ignore_local_proxy_environment_variables()
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        for flag in FLAGS + (("--no-sandbox",) if os.geteuid() == 0 else ()):
            options.add_argument(flag)
        self.driver = webdriver.Chrome(service=Service(installed("chromedriver")), options=options)
        self.script = self.driver.execute_script
        self.downloads = None

    def close(self):
        self.driver.quit()

    def display(self, width=WIDE, height=900, scheme="light"):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {
            "features": [{"name": "prefers-color-scheme", "value": scheme}]})

    def download_to(self, folder):
        self.downloads = folder
        self.driver.execute_cdp_cmd("Browser.setDownloadBehavior",
                                    {"behavior": "allow", "downloadPath": str(folder)})

    def open(self, daemon, place=""):
        self.driver.get(f"{daemon.url}/{place}")

    def leave(self):
        """Go away from the page, so that a later visit finds nothing kept."""
        self.script("try { sessionStorage.clear(); } catch {}")
        self.driver.get("about:blank")

    def console(self):
        """The errors and warnings since the last call."""
        return [entry["message"] for entry in self.driver.get_log("browser")
                if entry["level"] in ("SEVERE", "WARNING")]

    def all(self, selector):
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        return self.script("return [...document.querySelectorAll(arguments[0])]"
                           ".map(element => element.textContent)", selector)

    def find(self, selector, text=""):
        """The first displayed match that has the text in it."""
        return wait_for(lambda: self.script(
            "return [...document.querySelectorAll(arguments[0])].find(element =>"
            " element.checkVisibility() && element.textContent.includes(arguments[1]))",
            selector, text), f"{selector} with {text!r}")

    def click(self, selector, text=""):
        def clicked():
            try:
                element = self.find(selector, text)
                if self.all(".answer [aria-busy]"):
                    return False  # what is loading will move the element
                self.script("arguments[0].scrollIntoView({block: 'center'})", element)
                element.click()
                return True
            except StaleElementReferenceException:
                return False

        wait_for(clicked, f"a click on {selector}")

    def press(self, label):
        """Click a button or a summary, in the dialog if one is open."""
        within = "dialog " if self.all("dialog[open]") else ""
        self.click(f"{within}:is(button, summary)", label)

    def keys(self, *keys):
        self.driver.switch_to.active_element.send_keys(*keys)

    def control(self, name):
        within = "dialog " if self.all("dialog[open]") else ""
        return self.find(f'{within}[name="{name}"]')

    def type(self, name, text):
        self.control(name).send_keys(Keys.CONTROL, "a", Keys.NULL, Keys.DELETE, text)

    def choose(self, name, value):
        Select(self.control(name)).select_by_value(value)

    def pick_file(self, path):
        wait_for(lambda: self.all("input[type=file]"), "a file input")[0].send_keys(str(path))

    def drop(self, selector, name, text):
        self.script(DROP, self.find(selector), name, text)

    def downloaded(self, name):
        """A file's bytes, once they have arrived. It is removed, so its name is free again."""
        path = self.downloads / name
        wait_for(lambda: path.exists() and path.stat().st_size, f"the download of {name}")
        content = path.read_bytes()
        path.unlink()
        return content

    def screenshot(self, path):
        self.script("scrollTo(0, 0); document.activeElement.blur()")
        self.driver.save_screenshot(str(path))
