# shellcheck shell=bash
# Sourced by the other scripts: finds or installs uv and Python, and builds the
# virtual environments under .venvs/.

UV_VERSION=0.13.15
HOME_ASSISTANT_PYTHON='>=3.14.2,<3.15'

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit
venvs=$PWD/.venvs

fail() {
    echo "$*" >&2
    exit 1
}

install_system_packages() {
    echo "Installing $*" >&2
    local as_root=(env DEBIAN_FRONTEND=noninteractive)
    [[ $EUID == 0 ]] || as_root=(sudo "${as_root[@]}")
    if command -v apt-get >/dev/null; then
        "${as_root[@]}" apt-get update -qq
        "${as_root[@]}" apt-get install -qq -y --no-install-recommends "$@" >/dev/null
    elif command -v brew >/dev/null; then
        brew install "$@"
    elif command -v dnf >/dev/null; then
        "${as_root[@]}" dnf install -q -y "$@"
    else
        fail "Install $* with your package manager, then run this again."
    fi >&2
}

find_uv() {
    uv=$venvs/uv/bin/uv
    [[ -x $uv ]] && return
    if ! python3 -c 'import ensurepip' 2>/dev/null; then
        command -v apt-get >/dev/null || fail "Install Python 3, then run this again."
        install_system_packages python3-venv ca-certificates
    fi
    echo "Installing uv" >&2
    python3 -m venv --clear "$venvs/uv"
    "$venvs/uv/bin/pip" install --quiet --disable-pip-version-check "uv==$UV_VERSION"
}

# Prints the path of a Python that matches $1, downloading one if that is possible.
find_python() {
    "$uv" python find --no-project --system "$1" 2>/dev/null && return
    UV_HTTP_RETRIES=0 "$uv" python install --quiet --no-bin "$1" 2>/dev/null &&
        "$uv" python find --no-project --system "$1"
}

home_assistant_python() {
    # Some of Home Assistant's requirements come as source only.
    command -v cc >/dev/null || install_system_packages gcc g++
    [[ -e $HOME/.local/share/python314/.complete ]] || ! find_python "$HOME_ASSISTANT_PYTHON" || return 0
    command -v apt-get >/dev/null || fail "Install Python 3.14.2 or later, then run this again."
    scripts/python314
}

# The engine is tested on the oldest Python that it supports, where there is one.
engine_python() {
    find_python 3.11 || home_assistant_python
}

# The bridge is tested against a real broker, with certificates made on the spot.
prepare_broker() {
    PATH=$PATH:/usr/sbin:/usr/local/sbin:/opt/homebrew/sbin
    local program missing=()
    for program in mosquitto openssl; do
        command -v "$program" >/dev/null || missing+=("$program")
    done
    # Debian alone keeps the clients, which the manual's examples use, in a package of their own.
    if ! command -v mosquitto_rr >/dev/null && command -v apt-get >/dev/null; then
        missing+=(mosquitto-clients)
    fi
    ((${#missing[@]} == 0)) || install_system_packages "${missing[@]}"
}

find_chromium() {
    command -v chromium || command -v chromium-browser || command -v google-chrome
}

prepare_chromium() {
    if [[ -z ${CHROMIUM:-} ]]; then
        find_chromium >/dev/null || install_system_packages chromium
        CHROMIUM=$(find_chromium) || fail "Set CHROMIUM to the path of Chromium or Chrome."
    fi
    export CHROMIUM
}

# The page has no build step. These packages only check it.
prepare_javascript() {
    command -v npm >/dev/null || install_system_packages nodejs npm
    [[ node_modules/.installed -nt package.json ]] && return
    npm install --silent --no-audit --no-fund
    touch node_modules/.installed
}

# prepare NAME PYTHON_FINDER PACKAGES...: the environment .venvs/NAME, with these installed.
prepare() {
    local venv=$venvs/$1 python
    find_uv
    if [[ ! -x $venv/bin/python ]]; then
        echo "Preparing .venvs/$1" >&2
        python=$("$2")
        "$uv" venv --quiet --clear --no-project --python "$python" "$venv"
    fi
    "$uv" pip install --quiet --python "$venv" "${@:3}"
}
