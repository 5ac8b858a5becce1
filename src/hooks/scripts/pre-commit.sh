#!/bin/sh
# shellcheck source=/dev/null
. ./common.sh
# shellcheck source=/dev/null
. ./settings.sh
# shellcheck source=/dev/null
. ./repair.sh

# Git exports the author's email to this hook, but not the committer's.
email_of() {
  email=$(git var "GIT_$1_IDENT" 2>/dev/null) || return 1
  email=${email#*<}
  email=${email%>*}
}

is_plain() {
  case $1 in *[!A-Za-z0-9._+@-]* | *@*@*) return 1 ;; ?*@?*) return 0 ;; *) return 1 ;; esac
}

# With no rule here, the history matters only to someone who has other identities, and has not used this one in it.
history_is_well() {
  [ -n "${GIT_COMMITTER_EMAIL-}" ] || has_setting "gitguard.historyseen $email$NL" && return 0
  is_chosen_here "$email" && return 0
  list_identity_files
  [ -n "$IDENTITY_FILES" ] || return 0
  recent=$(git rev-list --ignore-missing -200 --format='%ae%n%ce' HEAD -- 2>/dev/null) || return 1
  case $recent$NL in "$NL" | *"$NL$email$NL"*) ;; *) return 1 ;; esac
}

all_is_well() {
  read_settings '' || return 1
  [ "$check" = false ] && return 0
  author=${GIT_AUTHOR_EMAIL-}
  [ -n "$author" ] || { email_of AUTHOR && author=$email; }
  email_of COMMITTER && is_plain "$author" && is_plain "$email" || return 1
  [ -n "$EXPECTED" ] || { history_is_well; return; }
  [ "$email" = "$EXPECTED" ] && { [ "$author" = "$EXPECTED" ] || none_is_the_users "$author"; }
}

all_is_well && exit 0
ask_gitguard pre-commit
echo "gitguard: could not check this commit's email." >&2
say_how_to_repair
