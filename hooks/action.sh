#!/usr/bin/env bash
# The steps of action.yml. Inputs arrive as environment variables and are never evaluated.
# Written for bash 3.2, which macOS ships.
set -euo pipefail

root=$RUNNER_TEMP/stubgen

case $1 in
key)
    # The action's files lie outside the workspace, where `hashFiles` does not reach.
    cd "$GITHUB_ACTION_PATH"
    sources=$(find Cargo.toml Cargo.lock src -type f | LC_ALL=C sort)
    # As arguments, because `--stdin-paths` starts at the top of whichever repository holds this folder.
    contents=$(tr '\n' '\0' <<<"$sources" | xargs -0 git hash-object --no-filters --)
    digest=$(git hash-object --stdin <<<"$sources$contents")
    echo "key=stubgen-${ImageOS:-$RUNNER_OS}-$RUNNER_ARCH-$digest" >>"$GITHUB_OUTPUT"
    ;;
install)
    # Leaving the workspace keeps the project's own Rust toolchain file and Cargo settings out.
    cd "$GITHUB_ACTION_PATH"
    cargo install --locked --force --path . --bin stubgen-rs --root "$root"
    ;;
check)
    set -- check
    set -f
    for word in $INPUT_ARGS; do
        set -- "$@" "$word"
    done
    set -- "$@" --
    while IFS= read -r path; do
        if [[ -n $path ]]; then
            set -- "$@" "$path"
        fi
    done <<<"${INPUT_PATHS//$'\r'/}"
    exec "${INPUT_EXECUTABLE:-$root/bin/stubgen-rs}" "$@"
    ;;
*)
    echo "usage: action.sh key|install|check" >&2
    exit 2
    ;;
esac
