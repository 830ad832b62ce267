# shellcheck shell=bash
# Sets up Python packages: those that read what Tomolens saves, and the benchmark's peers. Needs common.sh.
: "${cache:?}"

set_up_readers() {
  set_up_python readers tests/readers/requirements.txt
  # Only Debian and its kin package the DICOM validator and the slicer. Where a program is missing, its tests are skipped.
  apt_ensure dicom3tools dcmtk prusa-slicer
  if have dciodvfy; then export TOMOLENS_DCIODVFY=dciodvfy; fi
  if have dsrdump; then export TOMOLENS_DSRDUMP=dsrdump; fi
  if have prusa-slicer; then export TOMOLENS_PRUSA_SLICER=prusa-slicer; fi
}

# Usage: set_up_python NAME REQUIREMENTS
set_up_python() {
  local folder=${cache:?}/$1 list=$2
  export TOMOLENS_PYTHON=$folder/bin/python
  cmp -s "$list" "$folder/installed" && [ -x "$TOMOLENS_PYTHON" ] && return
  need python3 python3 python
  python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' || fail "Python 3.11 or later is needed"
  if ! python3 -c 'import ensurepip' 2>/dev/null && have apt-get; then
    apt_install python3-venv
  fi
  say "Installing Python packages into $folder"
  python3 -m venv --clear "$folder"
  "$TOMOLENS_PYTHON" -m pip install --quiet --disable-pip-version-check --no-compile --requirement "$list" >&2
  cp "$list" "$folder/installed"
}
