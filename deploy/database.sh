# What backup.sh and restore.sh share.
here=$(dirname "$0")

refuse() {
    echo "$(basename "$0"): $1" >&2
    exit 1
}

compose() {
    (cd "$here" && docker compose "$@")
}

# Without -T, a terminal would stand between the program and the file, and change its bytes.
in_postgres() {
    program=$1
    shift
    compose exec -T postgres "$program" --username=wardrota "$@"
}

[ -r "$here/.env" ] || refuse "$here/.env cannot be read; run setup.py first, as the same user"
if grep -Eq '^ *(export +)?WARDROTA_DATABASE_URL *= *[^ ]' "$here/.env"; then
    refuse "WARDROTA_DATABASE_URL in .env names a database outside Compose; use pg_dump and pg_restore there"
fi
