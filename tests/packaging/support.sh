# What the checks of the Python packages share. It leaves the caller in a scratch directory.
checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
unset PHYSARUMD PHYSARUM_SERVER PYTHONPATH
export PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_ROOT_USER_ACTION=ignore

fail() { echo "failed: $*" >&2 && exit 1; }

((EUID == 0)) || fail "this makes and enters Debian roots, so it needs root"
command -v debootstrap >/dev/null || fail "it needs debootstrap: apt-get install debootstrap"
! command -v physarumd >/dev/null || fail "a physarumd is on PATH, and would hide a broken package"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# code_in PAGE LANGUAGE: prints that page's blocks of code.
code_in() { sed -n '/^```'"$2"'$/,/^```$/{/^```/!p}' "$checkout/$1"; }
code_in README.md python >readme.py

find_wheel() {
  wheel=$(echo "$checkout"/build/packages/physarum-*-manylinux*.whl)
  [[ -f $wheel ]] || fail "there is no wheel: run ./dev package wheel"
}

# expect TEXT COMMAND...: the command succeeds, and prints the text.
expect() {
  "${@:2}" >output.log 2>&1 && grep -qF -- "$1" output.log || fail "${*:2}: $(tail -n 30 output.log)"
}

# expect_refusal TEXT COMMAND...: the command fails, and prints the text.
expect_refusal() {
  ! "${@:2}" >output.log 2>&1 && grep -qF -- "$1" output.log || fail "${*:2}: $(tail -n 30 output.log)"
}

# make_root SUITE[-LABEL] [PACKAGES]: makes that directory, from a copy that is kept in build/roots.
make_root() {
  local kept=$checkout/build/roots/$1 mirror
  if [[ ! -d $kept ]]; then
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Codename: bookworm' | sed -n 1p)
    rm -rf "$kept.part" && mkdir -p "$kept.part"
    debootstrap --variant=minbase ${2:+"--include=$2"} "${1%%-*}" "$kept.part" "$mirror" >/dev/null
    mv "$kept.part" "$kept"
  fi
  cp -a "$kept" "$1"
}

make_python_root() { make_root bookworm python3,python3-venv; }

# inside ROOT COMMAND...: in namespaces of its own, so no process or mount outlasts it.
inside() {
  env -i PATH=/venv/bin:/usr/bin:/bin HOME=/tmp PIP_NO_INDEX=1 PIP_FIND_LINKS=/wheels \
    "$(command -v unshare)" --mount --pid --fork --mount-proc --root "$1" "${@:2}"
}

# download_into ROOT REQUIREMENT...: the root's pip has no index, and takes these from /wheels.
download_into() {
  python3 -m venv downloader
  downloader/bin/pip download --quiet --python-version 3.11 --only-binary :all: \
    --dest "$1/wheels" "${@:2}"
}
