# shellcheck shell=bash
# Sets up Node's packages, Chromium and Firefox. Needs common.sh.

# npm_packages FOLDER: installs what its lock file names, unless that is there already.
npm_packages() {
  cmp -s "$1/package-lock.json" "$1/node_modules/.installed" && return
  say "Installing npm packages into $1/node_modules"
  (cd "$1" && npm ci --ignore-scripts --no-audit --no-fund --loglevel=error >&2 && cp package-lock.json node_modules/.installed)
}

find_chromium() {
  local candidate
  for candidate in "${CHROMIUM:-}" chromium chromium-browser google-chrome \
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"; do
    [ -n "$candidate" ] && command -v "$candidate" && return
  done
}

set_up_node() {
  need npm npm node
  [ "$(node -p 'parseInt(process.versions.node)')" -ge 20 ] || fail "Node 20 or later is needed, and this is $(node -v)"
  # Where npm itself runs the build, it has installed them.
  if [ "${npm_lifecycle_event:-}" != prepare ] || [ ! -d node_modules/esbuild ]; then npm_packages .; fi
}

set_up_browser() {
  set_up_node
  if ! find_chromium >/dev/null && have apt-get; then
    apt_install chromium fonts-dejavu-core
  fi
  if CHROMIUM=$(find_chromium); then
    export CHROMIUM
  else
    say "Installing Playwright's Chromium"
    playwright install chromium
  fi
}

# Chromium with no browser around its pages. Where there is none, the tests use the whole one.
set_up_headless_shell() {
  if ! have chromium-headless-shell && apt-cache show chromium-headless-shell >/dev/null 2>&1; then
    apt_install chromium-headless-shell
  fi
  if CHROMIUM_SHELL=$(command -v chromium-headless-shell); then export CHROMIUM_SHELL; fi
}

find_firefox() {
  local candidate
  for candidate in "${FIREFOX:-}" firefox-esr firefox /Applications/Firefox.app/Contents/MacOS/firefox; do
    [ -n "$candidate" ] && command -v "$candidate" && return
  done
}

# Without Firefox, its tests show as skipped.
set_up_firefox() {
  set_up_vulkan
  # Headless, it offers no WebGPU. So it gets a screen of its own, and the libraries with which it looks for an adapter.
  apt_ensure xvfb libgl1-mesa-dri libegl1 libpci3
  if ! find_firefox >/dev/null && apt-cache show firefox-esr >/dev/null 2>&1; then
    apt_install firefox-esr
  fi
  if FIREFOX=$(find_firefox); then export FIREFOX; fi
}

# Without Orthanc, its tests show as skipped.
set_up_orthanc() {
  if [ -e /usr/sbin/Orthanc ] || ! have apt-get; then
    apt_ensure orthanc-dicomweb
  else
    apt_install orthanc orthanc-dicomweb
    # The package starts a service of its own, which would listen to the network.
    as_root systemctl disable --now orthanc >/dev/null 2>&1 || as_root service orthanc stop >/dev/null 2>&1 || true
  fi
}
