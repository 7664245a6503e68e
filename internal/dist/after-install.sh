#!/bin/sh
# On an upgrade dpkg passes "configure" and the old version, and rpm a count above 1.
case "$1 ${2:-}" in
"configure "?* | [2-9]" ")
	echo "runlog: if Chef is set up on this node, run 'runlog setup' again to replace the old drop-in, cron job and logrotate rule."
	echo "runlog: repeat any --config-dir, and restart any 'runlog serve' or 'runlog ingest --follow'."
	;;
esac
