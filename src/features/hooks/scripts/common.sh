# shellcheck shell=sh
# Written by "gitguard install-hook". This script knows a few plainly safe shapes. Anything else, and any failure of
# Git, goes to gitguard, which gives the verdicts.
GITGUARD_NODE=@NODE@
GITGUARD_ENTRY=@ENTRY@
NL='
'

# Keeps Git from fetching in a partial clone, and from reading replaced history.
stay_offline() {
  unset GIT_CONFIG
  export GIT_NO_LAZY_FETCH=1 GIT_ALLOW_PROTOCOL=none GIT_NO_REPLACE_OBJECTS=1 GIT_GRAFT_FILE=/dev/null/none
}

# Runs Git offline and silently. It replaces the shell, so call it only inside "$(...)".
ask_git() {
  stay_offline
  exec git "$@" 2>/dev/null
}

last_file() {
  found=''
  for file; do [ ! -f "$file" ] || found=$file; done
}

# Fails if gitguard is gone. An upgrade removes a path that holds a version, so other versions are looked for too.
find_package() {
  [ -f "$GITGUARD_ENTRY" ] || command -v gitguard >/dev/null && return 0
  set +f
  last_file @ANY_ENTRY@
  set -f
  GITGUARD_ENTRY=$found
  [ -n "$found" ]
}

# Sets common to the Git folder that all worktrees share. In the usual layout that takes no process.
find_common_folder() {
  common=${GIT_DIR:-.git}
  [ ! -f "$common/commondir" ] || common=$common/../..
}

# Removes the mark, so that the user is told again if the guards go off another time.
forget_they_were_off() {
  find_common_folder
  [ ! -e "$common/gitguard-off" ] || command -p rm -f "$common/gitguard-off" 2>/dev/null
}

# The hooks' own lines stay harmless, and some of them run Git LFS. So only the scripts are offered for deleting.
say_guards_are_off() {
  mark=$(git rev-parse --git-common-dir 2>/dev/null)/gitguard-off
  [ ! -e "$mark" ] || return 0
  true 2>/dev/null >"$mark"
  echo "gitguard: the guards are off here, because gitguard is no longer installed."
  echo "  Each repository says this once. Installing gitguard again restores them."
  echo "  To remove them everywhere, install it and run \"gitguard uninstall\"."
  folder=$(CDPATH='' cd "${0%[/\\]*}" && pwd -P)
  unsafe_to_paste='*[!A-Za-z0-9/._+@ -]*'
  # shellcheck disable=SC2254 # a pattern
  case $folder in
    $unsafe_to_paste) ;;
    */gitguard | */gitguard/hooks) echo "  Remove them without it:  rm -r '$folder'" ;;
  esac
}

# Sets head to the current branch's full name. In the usual layout that is in a file, which saves a process.
read_head() {
  head=''
  [ -n "${GIT_DIR-}" ] || [ ! -f .git/HEAD ] || read -r head <.git/HEAD
  head=${head#ref: }
  # With reftable, the file names "refs/heads/.invalid". A branch may itself be a symbolic ref.
  case $head in
    refs/heads/[!.]*) [ ! -f ".git/$head" ] || { read -r tip <".git/$head" && [ "$tip" = "${tip#ref:}" ]; } || head='' ;;
    *) head='' ;;
  esac
  [ -n "$head" ] || head=$(ask_git symbolic-ref -q HEAD)
}

start_gitguard() {
  export GITGUARD_SCRIPT="$0" GITGUARD_SETTINGS="${settings-}"
  unset GIT_CONFIG GITGUARD_PRINT_STORAGE
  set +f
  [ -x "$GITGUARD_NODE" ] || { last_file @ANY_NODE@ && GITGUARD_NODE=${found:-$(command -v node)}; }
  set -f
  if [ -n "$GITGUARD_NODE" ] && [ -f "$GITGUARD_ENTRY" ]; then
    "$GITGUARD_NODE" "$GITGUARD_ENTRY" hook "$@"
  else
    gitguard hook "$@"
  fi
}

# Exits with the verdict, and returns if there is none. gitguard prints on stdout, and Node a crash on stderr.
ask_gitguard() {
  if [ "${GITGUARD_DEBUG-}" = 1 ]; then start_gitguard "$@" >&2; else start_gitguard "$@" >&2 2>/dev/null; fi
  case $? in 0) exit 0 ;; 81) exit 1 ;; 82) exit 2 ;; esac
}

# Each script defines all_is_well and judge. This function's status becomes the hook's.
guard() {
  [ "${GITGUARD_SKIP-}" != 1 ] || return 0
  IFS=$NL
  set -f
  find_package || { say_guards_are_off >&2; return 0; }
  forget_they_were_off
  all_is_well "$@" || (judge "$@")
}
