# shellcheck shell=bash
# Shared by the test scripts.

# Installs those of the named Debian packages that are missing.
install() {
  if ! command -v apt-get >/dev/null; then
    echo "These checks need your system's equivalents of these Debian packages: $*"
    return
  fi
  local package missing=() as_root=(env DEBIAN_FRONTEND=noninteractive)
  for package in "$@"; do
    dpkg-query -W -f='${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]}"
  ((EUID == 0)) || as_root=(sudo "${as_root[@]}")
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# For what is downloaded or built once, and is no part of cargo's output.
cache=${XDG_CACHE_HOME:-$HOME/.cache}/samepix-tests
