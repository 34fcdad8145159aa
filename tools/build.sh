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
# an optional library came, went or changed: meson looks for those only once.
stamp="$root $(meson --version) ${options[*]}"
for library in libisal libllhttp xau xcb; do
    stamp+=" $(pkg-config --modversion "$library" 2>/dev/null || echo none)"
done
if [[ ! -f $folder/stamp || $(<"$folder/stamp") != "$stamp" ]]; then
    rm -rf -- "$folder"
    if ! log=$(meson setup "$folder" "$root" "${options[@]}" 2>&1); then
        printf '%s\n' "$log"
        exit 1
    fi
    printf '%s\n' "$stamp" >"$folder/stamp"
fi
# Huge pages spare the compilers most of their page faults.
GLIBC_TUNABLES=glibc.malloc.hugetlb=1 exec ninja -C "$folder" "$@"
