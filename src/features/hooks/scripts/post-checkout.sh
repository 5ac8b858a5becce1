#!/bin/sh
# shellcheck source=/dev/null
. ./common.sh

all_is_well() {
  [ "${3-}" = 1 ] || return 0
  read_head || { [ $? = 1 ]; return; }
  branch=${head#refs/heads/}
  upstream=$(ask_git config --get-all "branch.$branch.merge") || { [ $? = 1 ]; return; }
  [ "$upstream" = "$head" ] || [ "$(ask_git config "branch.$branch.gitguardSeen")" = "$branch:${upstream%%"$NL"*}" ]
}

judge() {
  ask_gitguard post-checkout "$@"
}

# Git takes this hook's status for the checkout's own.
guard "$@" || :
