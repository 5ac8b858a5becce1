#!/bin/sh
# shellcheck disable=SC2254 # variables hold patterns
# The hook of an earlier release reads this file into the user's own shell. Leave that shell alone.
# shellcheck disable=SC2154 # that hook sets it
case $0 in *.sh) ;; *) /bin/sh "$gitguard_script" "$@"; return ;; esac
# shellcheck source=/dev/null
. ./common.sh
# shellcheck source=/dev/null
. ./recall.sh
# shellcheck source=/dev/null
. ./repair.sh

# Past these sizes, one Node is cheaper than this script.
MOST_REFS=5
MOST_COMMITS=500
SKIPPED=80
MOST_LINES_READ=3
MOST_REMEMBERED=1000
# Shell patterns.
NOT_ALL_ZEROS='*[!0]*'
SPECIAL_IN_REGEX='*[+(){}|$]*'
FULL_HASH='????????????????????????????????????????*'

# Splits a line of the hook's input from the right, because the source is the text as typed, and may hold spaces.
split_line() {
  old=${1##* } source=${1% *}
  target=${source##* } source=${source% *}
  new=${source##* } source=${source% *}
  branch=${target#refs/heads/}
  [ "$source" = HEAD ] && read_head && source=$head
  case $old in $NOT_ALL_ZEROS) ;; *) old='' ;; esac
}

has_line() {
  case $branches in *"${TAB}branch.$branch.$1"*) ;; *) return 1 ;; esac
}

# Prints the emails of the outgoing commits. Call it only inside "$(...)". Each line starts with a mark: "-" for a
# commit that the remote has, and else ">". On a line of trailers, ":" follows the mark.
print_outgoing() {
  is_known unpushed-only && theirs=--remotes || theirs=--remotes=$remote
  ask_git rev-list --missing=allow-any --ignore-missing --boundary --parents "-$MOST_COMMITS" \
    --format='%m%ae%n%m%ce%n%m:%(trailers:only,valueonly,unfold,separator=%x2C)' \
    "$new" ${old:+"^$old"} --not "$theirs" --
}

# A profile that is only pinned elsewhere leaves no sign in the settings, so its folder is looked for.
has_one_email() {
  is_known push-strangers && [ ! -d "${XDG_CONFIG_HOME:-$HOME/.config}/gitguard/profiles" ]
}

may_go_out() {
  is_known "push $1" || { has_one_email && ! may_match no-email "$1"; }
}

emails_are_known() {
  outgoing='' has_merge=''
  is_known any-push && return 0
  is_known any-url || is_known "url $remote $url" || return 1
  outgoing=$(print_outgoing) || return 1
  commits=0
  for line in $outgoing; do
    case $line in
      "commit "[!-]*" "*" "*) commits=$((commits + 1)) has_merge=1 ;;
      "commit "*) commits=$((commits + 1)) ;;
      -*) ;;
      ?:*@*@*) may_go_out "$line" || return 1 ;; # trailers with several emails
      ?:*@*) line=${line##*<} && may_go_out "${line%>}" || return 1 ;; # with one
      ?:*) ;; # with none
      *) may_go_out "${line#?}" || return 1 ;;
    esac
  done
  [ $commits -lt $MOST_COMMITS ]
}

# Succeeds if the push only adds plain commits on top of the remote's tip.
only_grows() {
  case $has_merge:$outgoing in :*"${NL}commit -$old"*) return 0 ;; esac
  # An unfetched tip fails. Each line is a commit and its parents, after "<" if the remote would lose it.
  sides=$(ask_git rev-list --left-right --first-parent --parents "-$MOST_COMMITS" "$old...$new" --) || return 1
  commits=0
  for line in $sides; do
    case $line in "<"* | *" "*" "*) return 1 ;; esac
    commits=$((commits + 1))
  done
  [ $commits -lt $MOST_COMMITS ]
}

# Sets tip to where the ref $1 stands. A ref that is not packed takes no process.
read_tip() {
  [ -f "$common/$1" ] && read -r tip <"$common/$1" || tip=$(ask_git rev-parse -q --verify "$1")
}

# Sets fetches to how often anything but a push from here has moved the remote-tracking ref.
count_fetches() {
  fetches=0 log=$common/logs/$tracking entries=0
  if [ -d "$common/reftable" ]; then
    fetches=$( (ask_git log -g --no-show-signature --format=%gs "$tracking" --) | count_other_lines)
    return
  fi
  # sh reads a few lines in less time than it takes to start grep.
  [ ! -f "$log" ] || while read -r line && [ $((entries += 1)) -le "$MOST_LINES_READ" ]; do
    case $line in *"${TAB}update by push") ;; *) fetches=$((fetches + 1)) ;; esac
  done <"$log"
  [ $entries -le "$MOST_LINES_READ" ] || fetches=$(count_other_lines "$log")
}

count_other_lines() {
  PATH=$PATH:/usr/bin:/bin
  exec grep -vc 'update by push$' "$@" 2>/dev/null
}

# Sets looked to the lines of gitguard's last look, and bases to the tips that the bases in it have now.
recall_last_look() {
  looked=$NL bases='' file=$common/gitguard-last-look
  [ -f "$file" ] && [ -r "$file" ] || return 1
  while read -r line && [ ${#looked} -lt 65536 ]; do looked=$looked$line$NL; done <"$file"
  case $looked in *"${NL}base $tracking$NL"*) return 0 ;; esac
  for line in $looked; do
    case $line in "base "*) read_tip "${line#base }"; bases="$bases $tip" ;; esac
  done
  [ -n "$bases" ]
}

was_well() {
  case $looked in *"${NL}well $tracking $1$bases$NL"*) ;; *) return 1 ;; esac
}

# Succeeds if neither the remote's branch nor its base has moved since gitguard last looked, but by a push from here.
nothing_has_moved() {
  [ "$branch" != "$target" ] || return 0
  find_common_folder
  tracking=refs/remotes/$remote/$branch
  if [ -z "$old" ]; then
    # A branch that the remote never had can be neither purged nor merged.
    recall_last_look && [ ${#looked} -lt "$MOST_REMEMBERED" ] || return 0
    was_well 0 || echo "well $tracking 0$bases" 2>/dev/null >>"$file"
    return 0
  fi
  read_tip "$tracking"
  # Of a remote's several URLs, one may simply be behind.
  [ "$tip" = "$old" ] || [ "$(ask_git remote get-url --push --all -- "$remote")" != "$url" ] || return 1
  recall_last_look || return 1
  count_fetches
  [ "$fetches$bases" = 0 ] || was_well "$fetches"
}

# A remote-tracking ref may be packed, but its reflog is a file of its own.
was_never_there() {
  find_common_folder
  [ ! -d "$common/reftable" ] || { git show-ref -q --verify "refs/remotes/$remote/$branch" 2>/dev/null; [ $? = 1 ]; return; }
  [ -d "$common/refs" ] && [ ! -f "$common/refs/remotes/$remote/$branch" ] && [ ! -f "$common/logs/refs/remotes/$remote/$branch" ]
}

has_known_root() {
  roots=$(ask_git rev-list --max-parents=0 -1 "$new" --not "--remotes=$remote" --) && [ -z "$roots" ]
}

# Under a rule, and for someone with several emails, the tagger has to be checked too.
new_tag_is_well() {
  [ -z "$old" ] && { is_known any-push || has_one_email; } && emails_are_known && has_known_root
}

# Succeeds for a branch that goes to its own name and only grows, and for a new tag on history that the remote knows.
commits_are_well() {
  case $target in refs/tags/*) new_tag_is_well; return ;; esac
  [ "$source" = "$target" ] && [ "$branch" != "$target" ] && ! may_match no-push "$branch" || return 1
  emails_are_known || return 1
  if [ -n "$old" ]; then only_grows; else was_never_there; fi
}

# Succeeds if the branch tracks no other branch of this remote, and none that has been deleted there.
upstream_is_well() {
  has_line "remote $remote$NL" && has_line merge || return 0
  case ${branches#*"${TAB}branch.$branch.merge"} in *"${TAB}branch.$branch.merge"*) return 1 ;; esac
  [ -n "$old" ] && has_line "merge $target$NL"
}

for_every_ref() {
  [ $count -le $MOST_REFS ] || return 1
  for ref in $refs; do
    split_line "$ref"
    "$1" || return 1
  done
}

# Succeeds if the conclusions still hold. Returns SKIPPED if the user has switched the guard off for this push.
settings_are_well() {
  confirm "$(print_settings "|^branch[.](/$names)[.](merge|remote)\$")"
  if [ -n "${GITGUARD_PRINT_STORAGE-}" ] && is_known usual-lfs; then echo usual; fi
  ! is_skipped || return $SKIPPED
  is_known "remote $remote" && for_every_ref upstream_is_well && for_every_ref nothing_has_moved
}

# Each half waits for a Git of its own, so they run side by side. Only their statuses meet.
both_are_well() {
  settings_are_well &
  is_known "remote $remote" && for_every_ref commits_are_well
  of_commits=$?
  wait $! && return $of_commits
}

# A new branch needs no list of commits where no email matters. A second process would then only cost time.
needs_one_git() {
  [ $count = 1 ] && [ -z "$old" ] && [ "$branch" != "$target" ] && is_known any-push
}

# sh reads one byte at a time, so cat takes whatever follows the second line.
read_refs() {
  read -r refs
  read -r second
  [ -z "$second" ] || refs=$refs$NL$second$NL$(PATH=$PATH:/usr/bin:/bin && cat)
}

all_is_well() {
  remote=${1-} url=${2-} count=0 names=''
  [ "$remote" = . ] && return 0
  read_refs
  for ref in $refs; do
    split_line "$ref"
    [ $((count += 1)) -le $MOST_REFS ] || break
    # The names go into the pattern of keys.
    case $branch in $SPECIAL_IN_REGEX) count=$((MOST_REFS + 1)) ;; *) names=$names\|$branch ;; esac
  done
  recall
  if needs_one_git; then settings_are_well && commits_are_well; else both_are_well; fi || [ $? = $SKIPPED ]
}

# The last resort, with Node gone: a branch may still go only to its own name. An empty value clears the list.
check_names_only() {
  status=0 allowed=$NL$NL$(git config --get-all gitguard.allow; echo .)
  allowed=$NL${allowed##*"$NL$NL"}
  for ref in $refs; do
    split_line "$ref"
    name=${source%%[~^]*}
    case $name in
      HEAD | @ | HEAD@\{*) read_head; name=$head ;;
      refs/* | "(delete)" | $FULL_HASH) ;;
      *) git show-ref -q --verify "refs/heads/$name" && name=refs/heads/$name ;;
    esac
    case $name in "$target") continue ;; refs/heads/*) name=${name#refs/heads/} ;; *) continue ;; esac
    case $branch in "$target" | "synced/$name") continue ;; esac
    case $allowed in *"$NL$name:$remote/$branch$NL"*) continue ;; esac
    printf 'gitguard: push blocked: %s would update %s\n' "$name" "$branch" | LC_ALL=C command -p tr -c '[:print:]\n' '?' >&2
    status=1
  done
  if [ $status = 0 ]; then
    echo "gitguard: only the branch names of this push were checked." >&2
  else
    say_how_to_skip push
  fi
  say_how_to_repair
  exit $status
}

judge() {
  # A subshell keeps its variables to itself, and gitguard wants the settings as Git spelt them.
  [ -n "$settings" ] || confirm "$(print_settings '')"
  ask_gitguard pre-push "$remote" "$url" <<EOF
$refs
EOF
  block_if_crashed push
  check_names_only
}

guard "$@"
