#!/bin/sh
# Runs the parts of this folder that are still needed under GNU parallel. Run it again to resume, and then `soq join`.
#
#     FOLDER/parallel.sh [FLAGS OF `soq job`, such as --time-limit 600 or --solver 'depqbf --qdo']
#
# $PARALLEL has the options of GNU parallel, such as --jobs 8, and $SOQ the program if it is not on the PATH.
set -eu
folder=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
soq=${SOQ:-soq}
pending=$("$soq" join "$folder" --pending)
[ -n "$pending" ] || exit 0
exec parallel --quote "$soq" job "$@" ::: "$folder" :::: - <<END
$pending
END
