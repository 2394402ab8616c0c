# Sourced by every script: finds uv and Python 3.14, and builds virtual environments.
set -euo pipefail

# A script's opening comment is its help, which needs nothing installed.
if [[ " $* " =~ \ (-h|--help)\  ]]; then
  sed -n '1d; /^#/!q; s/^# \{0,1\}//p' "$0"
  exit
fi

project=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cache=${XDG_CACHE_HOME:-$HOME/.cache}/i2c_led
cd "$project"

# Put a command from PyPI on PATH, unless it is there already.
need_tool() {
  PATH=$PATH:$cache/tools/bin
  command -v "$1" >/dev/null && return
  echo "Installing $1 into $cache/tools" >&2
  if python3 -m venv "$cache/tools" >/dev/null 2>&1; then
    "$cache/tools/bin/python" -m pip install --quiet --quiet "$1" >&2
  elif python3 -m pip --version >/dev/null 2>&1; then
    # Debian's Python comes without venv until python3-venv is installed.
    python3 -m pip install --quiet --quiet --target "$cache/$1" "$1" >&2
    mkdir -p "$cache/tools/bin"
    ln -sf "$cache/$1/bin/$1" "$cache/tools/bin/$1"
  else
    echo "Cannot install $1: install it, or a python3 with pip, and try again." >&2
    return 1
  fi
}

# Print the path of a Python that Home Assistant accepts.
find_python() {
  local wanted='>=3.14.2,<3.15' unpacked=$cache/python314/usr/bin/python3.14
  uv python find --no-project --system "$wanted" 2>/dev/null && return
  if [[ ! -e $cache/python314/ready ]]; then
    if UV_HTTP_RETRIES=0 uv python install --quiet --no-bin "$wanted" 2>/dev/null; then
      uv python find --no-project --system "$wanted"
      return
    fi
    echo "uv cannot download Python 3.14; unpacking Debian's into $cache" >&2
    need_tool patchelf
    "$project/scripts/lib/debian-python" "$cache/python314" >&2 || return
  fi
  echo "$unpacked"
}

# Activate the environment for one dependency group of pyproject.toml.
use_environment() {
  need_tool uv
  export VIRTUAL_ENV=$project/.venvs/$1
  if [[ ! -x $VIRTUAL_ENV/bin/python ]]; then
    local python
    python=$(find_python)
    uv venv --quiet --clear --no-project --python "$python" "$VIRTUAL_ENV"
  fi
  if ! cmp --silent pyproject.toml "$VIRTUAL_ENV/installed.toml"; then
    echo "Installing the '$1' environment" >&2
    uv pip install --quiet --group "$1"
    cp pyproject.toml "$VIRTUAL_ENV/installed.toml"
  fi
  PATH=$VIRTUAL_ENV/bin:$PATH
}
