"""Wait for this user's JupyterLab on the loopback address, and check what it opens on."""

import json
import sys
import time
from urllib.request import ProxyHandler, Request, build_opener

from jupyter_server.serverapp import list_running_servers

_PATIENCE = 120  # s


def main(notebook: str) -> None:
    deadline = time.monotonic() + _PATIENCE
    while not (servers := list(list_running_servers())):
        if time.monotonic() > deadline:
            sys.exit("JupyterLab did not start.")
        time.sleep(0.2)
    (server,) = servers
    opener, headers = build_opener(ProxyHandler({})), {"Authorization": f"token {server['token']}"}

    def get(path: str):
        return opener.open(Request(f"http://127.0.0.1:{server['port']}/{path}", headers=headers))

    page = get("")
    if not page.url.rstrip("?").endswith(f"/lab/tree/{notebook}"):
        sys.exit(f"JupyterLab opens on {page.url}, not on {notebook}.")
    html = page.read().decode()
    if absent := [name for name in ("anywidget", "jupyterlab-manager") if name not in html]:
        sys.exit(f"JupyterLab lacks the extension {absent[0]}, so it would draw no widgets.")
    cells = json.load(get(f"api/contents/{notebook}"))["content"]["cells"]
    print(f"JupyterLab opens on {notebook}, which has {len(cells)} cells.")


if __name__ == "__main__":
    main(sys.argv[1])
