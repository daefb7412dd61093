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
