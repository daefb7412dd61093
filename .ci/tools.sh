# shellcheck shell=bash
# Sourced from the repository's root: installs the pinned tools into target/venv and puts them on PATH.

venv=$PWD/target/venv
# The stamp holds the path too, because a virtual environment breaks when it is moved.
wanted=$(echo "$venv" && cat .ci/requirements.txt)
if [[ ! -x $venv/bin/python || $(cat "$venv/stamp" 2>/dev/null) != "$wanted" ]]; then
    python3 -m venv --clear "$venv"
    "$venv/bin/python" -m pip install --quiet --disable-pip-version-check -r .ci/requirements.txt
    echo "$wanted" >"$venv/stamp"
fi
export PATH=$venv/bin:$PATH

# need_program NAME VERSION: uses the NAME on PATH, or else installs conda-forge's under target/programs.
need_program() {
    local prefix=$PWD/target/programs/$1-$2
    command -v "$1" >/dev/null && return
    if [[ ! -x $prefix/bin/$1 ]]; then
        if ! command -v micromamba >/dev/null; then
            echo "$1 is not on PATH. Install it (version $2 is tested), or install micromamba, which fetches it." >&2
            return 1
        fi
        rm -rf "$prefix"
        micromamba create --quiet --yes --prefix "$prefix" --override-channels --channel conda-forge "$1=$2"
    fi
    PATH=$PATH:$prefix/bin
}
