#!/bin/sh
# shellcheck source=/dev/null
. ./common.sh
# shellcheck source=/dev/null
. ./identity.sh
# shellcheck source=/dev/null
. ./repair.sh

# Git exports the author's address to this hook, but not the committer's.
address_of() {
  address=$(git var "GIT_$1_IDENT")
  address=${address#*<}
  address=${address%>*}
}

is_plain() {
  case $1 in *[!A-Za-z0-9._+@-]* | *@*@*) return 1 ;; ?*@?*) return 0 ;; *) return 1 ;; esac
}

all_is_well() {
  author=${GIT_AUTHOR_EMAIL-}
  [ -n "$author" ] || { address_of AUTHOR && author=$address; }
  address_of COMMITTER
  is_plain "$author" && is_plain "$address" || return 1
  read_settings ''
  [ -z "$EXPECTED" ] && return
  [ "$address" = "$EXPECTED" ] && { [ "$author" = "$EXPECTED" ] || are_strangers "$author"; }
}

all_is_well && exit 0
[ "$(git config --type=bool gitguard.checkIdentity 2>/dev/null)" = false ] && exit 0
run_gitguard pre-commit
status=$?
case $status in 126 | 127) ;; *) exit $status ;; esac
echo "gitguard: could not check this commit's address." >&2
say_how_to_repair
