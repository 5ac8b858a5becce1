#!/bin/sh
# shellcheck source=/dev/null
. ./common.sh

[ "${3-}" = 1 ] || exit 0
head=$(git symbolic-ref -q HEAD) || exit 0
branch=${head#refs/heads/}
upstream=$(git config "branch.$branch.merge") || exit 0
[ "$upstream" = "$head" ] && exit 0
[ "$(git config "branch.$branch.gitguardSeen")" = "$branch:$upstream" ] && exit 0

run_gitguard post-checkout "$@"
exit 0
