#!/usr/bin/env bash
# Builds in a folder that no one else uses: build.sh FOLDER [MESON OPTION...] -- [TARGET...]
set -euo pipefail

root=$(dirname -- "$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")")
folder=$1
shift
options=()
while [[ $1 != -- ]]; do
    options+=("$1")
    shift
done
shift

# A folder that was moved, set up otherwise or left half made is begun afresh. So is one from before
# the optional library came or went, which meson would not notice.
isal=$(pkg-config --modversion libisal 2>/dev/null) || isal=none
stamp="$root $(meson --version) $isal ${options[*]}"
# So is one from before an optional library came or went: meson looks for those only once.
for library in libisal xau xcb; do
    if pkg-config --exists "$library"; then stamp+=" $library"; fi
done
if [[ ! -f $folder/stamp || $(<"$folder/stamp") != "$stamp" ]]; then
    rm -rf -- "$folder"
    if ! log=$(meson setup "$folder" "$root" "${options[@]}" 2>&1); then
        printf '%s\n' "$log"
        exit 1
    fi
    printf '%s\n' "$stamp" >"$folder/stamp"
fi
exec ninja -C "$folder" "$@"
