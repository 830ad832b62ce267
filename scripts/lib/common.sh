# shellcheck shell=bash
# Paths and helpers that every script shares. Sourcing this moves to the project's root.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

# Tools and build products live outside the checkout, so that a second clone starts warm.
cache=${XDG_CACHE_HOME:-$HOME/.cache}/tomolens
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$cache/target}
export PATH=$cache/tools/bin:$PWD/node_modules/.bin:$PATH:${CARGO_HOME:-$HOME/.cargo}/bin

# With the minutes and seconds since the script began, so that a slow step shows in any log.
say() { printf '\033[1m==> %s\033[0m (%d:%02d)\n' "$*" $((SECONDS / 60)) $((SECONDS % 60)) >&2; }

fail() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}

have() { command -v "$1" >/dev/null 2>&1; }

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

apt_install() {
  say "Installing with apt: $*"
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

# apt_ensure PACKAGE...: where there is apt, installs those that are missing.
apt_ensure() {
  have apt-get || return 0
  [ "$(dpkg-query --show --showformat='${Status}\n' "$@" 2>/dev/null | grep -c 'ok installed')" -ge $# ] || apt_install "$@"
}

# A software driver, on which the native tests and Firefox draw. macOS has Metal.
set_up_vulkan() {
  apt_ensure mesa-vulkan-drivers libvulkan1
  # Without this, Mesa prints an error for each device, though nothing is wrong.
  export XDG_RUNTIME_DIR=${XDG_RUNTIME_DIR:-$cache}
}

# need COMMAND APT_PACKAGE BREW_PACKAGE: installs the package that brings a missing command.
need() {
  have "$1" && return
  if have apt-get; then
    apt_install "$2"
  elif have brew; then
    say "Installing with Homebrew: $3"
    brew install "$3"
  else
    fail "$1 is missing: install it with your system's package manager, then run this again"
  fi
}
