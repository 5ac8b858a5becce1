# shellcheck shell=sh
# gitguard gave no verdict on the push or commit $1. If Node itself runs, gitguard has crashed, and might have blocked it.
block_if_crashed() {
  "${GITGUARD_NODE:-node}" -e '' </dev/null >/dev/null 2>&1 || return 0
  echo "gitguard: $1 blocked, because its guard crashed" >&2
  echo "  This is a bug in gitguard. Please report it, with the command that you ran." >&2
  echo "  If its package was damaged, installing it again is the fix." >&2
  [ "${GITGUARD_DEBUG-}" = 1 ] ||
    echo "  For a stack trace to put in the report, run it again with GITGUARD_DEBUG=1 in the environment." >&2
  say_how_to_skip "$1"
  exit 2
}

say_how_to_skip() {
  echo "  To let it through once, start it with: git -c gitguard.skip=true $1" >&2
}

say_how_to_repair() {
  echo "  Node could not be started. It may be gone, or NODE_OPTIONS may be broken." >&2
  echo "  Once it runs, \"gitguard install-hook\" repairs the guards," >&2
  echo "  and \"gitguard uninstall\" removes them." >&2
}
