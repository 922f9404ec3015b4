#!/usr/bin/env bash
# Install a wheel, and then the git repository, into a new environment. From an empty folder, with
# that environment read-only, run the given chapters (default: 00-start) and start JupyterLab.
set -euo pipefail
repository="$(cd "$(dirname "$0")/.." && pwd)"
scratch="$(mktemp -d)"
trap 'chmod -R u+w "$scratch"; rm -rf "$scratch"' EXIT
bin="$scratch/environment/bin"

"${PYTHON:-python3}" -m venv "$scratch/environment"
pip() { "$bin/python" -m pip --quiet --disable-pip-version-check "$@"; }

# Root ignores permissions unless it gives up that power.
obey=()
if ((EUID == 0)); then
    obey=(setpriv --bounding-set=-dac_override --inh-caps=-dac_override)
fi
as_user=("${obey[@]}" env -i PATH=/usr/bin:/bin LANG=C.UTF-8 HOME="$scratch/home")

try() {
    chmod -R a-w "$scratch/environment"
    mkdir -p "$scratch/home"
    cd "$(mktemp -d -p "$scratch")"
    if "${as_user[@]}" touch "$bin/probe" 2>/dev/null; then
        echo "The environment is still writable." >&2
        exit 1
    fi
    "${as_user[@]}" "$bin/seisnb" run "$@"

    "${as_user[@]}" JUPYTER_TOKEN="$RANDOM$RANDOM$RANDOM" "$bin/seisnb" lab --no-browser --allow-root \
        --ip=127.0.0.1 --port=0 --LabApp.extension_manager=readonly 2>lab.log &
    local server=$! status=0
    "${as_user[@]}" "$bin/python" "$repository/scripts/ask_lab.py" 00-start.ipynb || status=$?
    kill "$server"
    wait "$server" || true
    if ((status)); then
        cat lab.log >&2
        exit "$status"
    fi
    chmod -R u+w "$scratch/environment"
}

echo "From a wheel"
pip wheel --no-deps --wheel-dir "$scratch" "$repository"
pip install "$scratch"/seisnb-*.whl
try "${@:-00-start}"

echo "From git"
pip install --force-reinstall --no-deps "git+file://$repository"
try 00-start
