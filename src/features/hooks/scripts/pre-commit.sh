#!/bin/sh
# shellcheck source=/dev/null
. ./common.sh
# shellcheck source=/dev/null
. ./recall.sh
# shellcheck source=/dev/null
. ./repair.sh

# The superproject's settings are not among this repository's, so Git is asked each time.
superproject_is_unpinned() {
  scope=$(unset GIT_DIR GIT_WORK_TREE GIT_INDEX_FILE && ask_git -C .. config --show-scope gitguard.profile) || { [ $? = 1 ]; return; }
  case $scope in local* | worktree*) return 1 ;; esac
}

# Git always exports the author's email to this hook.
all_is_well() {
  recall
  confirm "$(print_settings '')"
  is_skipped && return 0
  case $known in *=no-commit*) read_head && ! may_match no-commit "${head#refs/heads/}" || return 1 ;; esac
  emails="${GIT_AUTHOR_EMAIL-} ${GIT_COMMITTER_EMAIL--} ${EMAIL--}"
  is_known any-email || is_known "commit $emails" || { is_known "commit-unless-pinned $emails" && superproject_is_unpinned; }
}

judge() {
  ask_gitguard pre-commit
  block_if_crashed commit
  echo "gitguard: could not check this commit's email." >&2
  say_how_to_repair
}

guard "$@"
