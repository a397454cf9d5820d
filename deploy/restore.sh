#!/bin/sh
# Puts a backup in the place of Compose's database, which is kept under another name. Wardrota is left stopped.
set -eu
[ $# -eq 1 ] || { echo "Usage: restore.sh FILE" >&2; exit 2; }
. "$(dirname "$0")/database.sh"
[ -f "$1" ] && [ -r "$1" ] || refuse "$1 cannot be read"

drop_unfinished() {
    in_postgres dropdb wardrota_restoring 2> /dev/null || true
}

compose up --detach --wait postgres
drop_unfinished
in_postgres createdb wardrota_restoring
trap drop_unfinished EXIT
trap 'exit 1' HUP INT TERM
in_postgres pg_restore --single-transaction --no-owner --dbname=wardrota_restoring < "$1" ||
    refuse "$1 is not a whole backup; nothing was changed"
in_postgres psql --quiet --dbname=wardrota_restoring --command="SELECT FROM events, wards LIMIT 0" > /dev/null ||
    refuse "$1 is not a backup of Wardrota; nothing was changed"

replaced=wardrota_until_$(date -u +%Y%m%d_%H%M%S)
compose stop wardrota planner intake notifier audit
in_postgres psql --quiet --dbname=postgres --command="
    ALTER DATABASE wardrota RENAME TO $replaced;
    ALTER DATABASE wardrota_restoring RENAME TO wardrota" ||
    refuse "the database was not replaced, and Wardrota is stopped"

echo "Restored. Start Wardrota with: docker compose up --detach"
echo "The replaced database holds health data, which no erasure reaches. Once all is well, delete it with:"
echo "  docker compose exec postgres dropdb --username=wardrota $replaced"
