"""A real `aidfront serve` on a port of its own, and a scenario small enough to plan by hand."""

import contextlib
import html
import json
import re
import subprocess
import sys
import time

import httpx

# A site's name that would act if a page took it for markup.
ASH = '<img src=x onerror="document.title=1">Ash'
# One truck makes one trip of 10 a day, so three days meet 30 of the need of 40.
TABLES = {
    "stock.csv": "depot,item,quantity\nNorth,rice,40\n",
    "demand.csv": "site,item,quantity\n{0},rice,20\nBirch,rice,20\n",
    "routes.csv": "depot,site,time,cost\nNorth,{0},4,1\nNorth,Birch,4,1\n",
    "vehicles.csv": "vehicle,depot,capacity,count,hours,overnight\ntruck,North,10,1,10,no\n",
}
TABLES = {name: it.format('"' + ASH.replace('"', '""') + '"') for name, it in TABLES.items()}


@contextlib.contextmanager
def serving(folder):
    """Yields the process, and the link that it prints."""
    command = [sys.executable, "-m", "aidfront", "serve", str(folder), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process, next(it.strip() for it in process.stdout if "http://" in it)
        finally:
            process.kill()


class Planner:
    """Uses the pages as a browser without scripts does."""

    def __init__(self, link):
        self.client = httpx.Client(follow_redirects=True, trust_env=False, timeout=60)
        self.client.base_url = re.match(r".*?:\d+/\w+/", str(self.client.get(link).url))[0]

    def read(self, path):
        """The page's text, once nothing on it is busy."""
        for _ in range(3000):
            if "data-poll" not in (page := self.client.get(path).raise_for_status().text):
                return " ".join(html.unescape(re.sub("<[^>]*>", " ", page)).split())
            time.sleep(0.1)
        raise TimeoutError(path)

    def send(self, path, files=None, **fields):
        revision = re.search(r'name="revision" value="(\d+)"', self.client.get("files").text)[1]
        return self.client.post(path, data={"revision": revision, **fields}, files=files)

    def upload(self, tables):
        self.send("files/add", [("files", it) for it in tables.items()]).raise_for_status()
        return self.read("files")

    def change(self, kind, **fields):
        labels = ("depot", "site", "item", "road", "vehicle")
        sent = {name: json.dumps(it) if name in labels else it for name, it in fields.items()}
        return self.send("adjust", change=kind, **sent)
