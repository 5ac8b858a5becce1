# shellcheck shell=sh
# Written by "gitguard install-hook". This script only decides that nothing needs checking; gitguard gives the verdicts.
[ "${GITGUARD_SKIP-}" = 1 ] && exit 0

GITGUARD_NODE=@NODE@
GITGUARD_ENTRY=@ENTRY@
NL='
'
IFS=$NL
set -f
unset GIT_CONFIG

# Status 126 or 127 means that gitguard could not be started.
run_gitguard() {
  [ -x "$GITGUARD_NODE" ] || GITGUARD_NODE=$(command -v node)
  if [ -n "$GITGUARD_NODE" ] && [ -f "$GITGUARD_ENTRY" ]; then
    "$GITGUARD_NODE" "$GITGUARD_ENTRY" hook "$@"
  elif command -v gitguard >/dev/null; then
    gitguard hook "$@"
  else
    return 127
  fi
}
