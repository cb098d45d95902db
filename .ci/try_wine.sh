#!/usr/bin/env bash
# Try this checkout on Windows Python under Wine: install it with no network, verify simulated
# units, and run the tests of killing, resuming, locks and streams.
#
#   .ci/try_wine.sh [FOLDER [PYTEST ARGUMENTS]]
#
# FOLDER (about 2 GB) is kept, and makes the next trial quicker; the default is a temporary one.
# The arguments replace the list of tests. It needs Debian, Python, git and micromamba, and root
# if Wine is still to be installed.
set -euo pipefail
checkout=$(realpath "$(dirname "$0")/..")

tests=(
    tests/run/test_{resume,verdicts}.py tests/archive/test_{locks,void_numbers}.py tests/test_streams.py
    tests/archive/test_sealed_runs.py::test_a_killed_run_is_named_as_such_until_report_seals_it
    tests/archive/test_search.py::test_eight_processes_write_and_search_at_once
    tests/batch/test_ek270_batch.py::test_a_silent_unit_drops_out_and_the_batch_is_resumed
    tests/batch/test_ek270_batch.py::test_a_kill_does_not_undo_a_failure_in_a_batch
    tests/bench/test_frozen_readings.py::test_a_kill_at_the_question_does_not_lose_it
    tests/panel/test_panel_requests.py::test_a_batch_is_stopped_and_resumed
)
if (($# > 1)); then tests=("${@:2}"); fi

step() { echo "== $*"; }

# Python under Wine does not start if its output is a Linux file, so that is always a pipe.
windows() { wine "$@" </dev/null 2>&1 | from_cp1251; }

# iconv would show nothing until the end.
from_cp1251() {
    python3 -uc 'import os
while data := os.read(0, 4096): print(data.decode("cp1251", "replace"), end="")'
}

finish() {
    # It goes by WINEPREFIX, so no other Wine on this computer is touched.
    if [[ -d $WINEPREFIX ]]; then wineserver --kill || true; wineserver --wait; fi
    if [[ $temporary ]]; then rm -rf "$folder"; fi
}

install_wine() {
    local packages=(wine wine64 binutils-mingw-w64-x86-64 locales)
    if [[ $(dpkg-query -Wf '${db:Status-Status}\n' "${packages[@]}" 2>&1 | sort -u) != installed ]]; then
        apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get install -qqy --no-install-recommends "${packages[@]}"
    fi
}

# A Russian locale gives Windows the code pages of a verifier's PC: 1251 and 866.
start_wine() {
    mkdir -p "$WINEPREFIX" "$folder/locales"
    localedef -i ru_RU -f UTF-8 "$folder/locales/ru_RU.UTF-8"
    # Only Microsoft's own C runtime, which comes with Python, tells that a lock is taken.
    export WINEDLLOVERRIDES='ucrtbase=n,b;mscoree,mshtml,winedbg.exe=d'
    export WINEDEBUG=-all WINEPATH='C:\poverka\Scripts'
    wine() { env LOCPATH="$folder/locales" LC_ALL=ru_RU.UTF-8 wine "$@"; }
    # Wine's services start here, or they would hold the first pipe open.
    wineserver --persistent
    wine winecfg -v win10 </dev/null >/dev/null 2>&1
}

# Wheels built with Rust take random numbers from a library that Wine 8 lacks.
add_random_numbers() {
    local parts=$folder/random
    mkdir -p "$parts"
    cat >"$parts/exports.def" <<<$'EXPORTS\nProcessPrng = advapi32.SystemFunction036'
    x86_64-w64-mingw32-as /dev/null -o "$parts/nothing.o"
    x86_64-w64-mingw32-ld --shared --entry=0 "$parts/nothing.o" "$parts/exports.def" \
        -o "$drive/windows/system32/bcryptprimitives.dll"
}

# Later Pythons call functions that Wine 8 lacks.
install_python() {
    rm -rf "$drive/Python" "$drive/poverka"
    micromamba create --quiet --yes --root-prefix "$folder/mamba" --prefix "$drive/Python" \
        --platform win-64 --override-channels --channel conda-forge python=3.11
    rm -rf "$drive/Python/lib" # Windows could not tell it from Lib
    windows "$drive/Python/python.exe" -m venv 'C:\poverka'
    python3 -m venv "$folder/tools"
    "$folder/tools/bin/pip" install --quiet uv
    touch "$folder/python-is-installed"
}

# From a copy, so that the two systems share no compiled files.
install_poverka() {
    local python=$folder/tools/bin/python for_tests=(pypdf hypothesis)
    local install=(python -m pip --isolated install --quiet --no-compile --no-index --find-links 'C:\wheels')
    rm -rf "$drive/checkout" "$drive"/wheels/poverka-*.whl
    mkdir "$drive/checkout"
    git -C "$checkout" ls-files -z --cached --others --exclude-standard |
        tar -c -C "$checkout" --null --ignore-failed-read -T - | tar -x -C "$drive/checkout"
    "$python" "$drive/checkout/.ci/windows_wheels.py" --python 3.11 --into "$drive/wheels"
    "$python" -m pip download --quiet --only-binary=:all: --platform=win_amd64 \
        --python-version=3.11 --dest "$drive/wheels" "${for_tests[@]}"
    windows "${install[@]}" --force-reinstall --no-deps poverka
    windows "${install[@]}" poverka "${for_tests[@]}"
}

verify_units() {
    rm -rf "$drive/Моя лаборатория"
    windows poverka init 'C:\Моя лаборатория'
    cd "$drive/Моя лаборатория"
    windows pytest procedures --station=sim | tail -n 5
    windows pytest procedures/ek270 --station=lab2 --simulate=tcp | tail -n 5
    windows poverka verify reports/archive
}

if ! command -v micromamba >/dev/null; then
    echo "micromamba is not on PATH: it is needed to fetch Python for Windows" >&2
    exit 1
fi
install_wine
temporary=
if [[ ${1-} ]]; then folder=$(realpath -m "$1"); else folder=$(mktemp -d) temporary=yes; fi
export WINEPREFIX=$folder/wine
drive=$WINEPREFIX/drive_c
trap finish EXIT
# They would reach Windows Python too, and hide how it behaves on a verifier's PC.
unset PYTHONIOENCODING PYTHONUTF8 PYTHONUNBUFFERED PYTHONDONTWRITEBYTECODE PYTHONPATH

step "Wine and Python, in $folder"
start_wine
add_random_numbers
[[ -e $folder/python-is-installed ]] || install_python
step "Installing with no network"
install_poverka
step "Simulated verifications"
verify_units
step "Tests"
cd "$drive/checkout"
windows python -m pytest -q -rsfE --tb=short "${tests[@]}"
step "Passed"
