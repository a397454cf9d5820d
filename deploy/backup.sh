#!/bin/sh
# Writes Compose's database to a new file, which only you can read. Wardrota may be running.
set -eu
[ $# -eq 1 ] || { echo "Usage: backup.sh FILE" >&2; exit 2; }
. "$(dirname "$0")/database.sh"
[ ! -e "$1" ] || refuse "$1 exists already"

partial=$(mktemp -- "$1.XXXXXX")
trap 'rm -f -- "$partial"' EXIT
trap 'exit 1' HUP INT TERM
in_postgres pg_dump --format=custom wardrota > "$partial" < /dev/null || refuse "no backup was made"
mv -- "$partial" "$1"
echo "Wrote $1. It holds health data."
