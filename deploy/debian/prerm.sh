#!/bin/sh
# The key and the boards stay, even after a purge: they are a class's work.
set -e
if [ "$1" = remove ] && [ -z "$DPKG_ROOT" ] && [ -d /run/systemd/system ]; then
    systemctl disable --now rasterd.service || true
fi
