#!/bin/sh
# shellcheck source=/dev/null
. ./common.sh
# shellcheck source=/dev/null
. ./identity.sh
# shellcheck source=/dev/null
. ./repair.sh

# Past these sizes, one Node is cheaper than this script.
MOST_REFS=20
MOST_COMMITS=500

remote=${1-} url=${2-} head=''
[ "$remote" = . ] && exit 0
IFS= read -r refs
[ -n "$refs" ] || exit 0
IFS= read -r second
[ -z "$second" ] || refs=$refs$NL$second$NL$(PATH=$PATH:/usr/bin:/bin && cat)

# From the right, because the source is the text as typed, and may hold spaces.
split_line() {
  old=${1##* } source=${1% *}
  target=${source##* } source=${source% *}
  new=${source##* } source=${source% *}
  branch=${target#refs/heads/}
  [ "$source" = HEAD ] && source=${head:=$(git symbolic-ref -q HEAD)}
}

is_null() {
  case $1 in *[!0]*) return 1 ;; esac
}

has_setting() {
  case $SETTINGS in *"	$1"*) ;; *) return 1 ;; esac
}

is_listed_pair() {
  has_setting "gitguard.allow $1:$remote/$2$NL" && ! has_setting "gitguard.allow $NL" && ! has_setting "gitguard.allow$NL"
}

may_be_protected() {
  case $branch in main | master) return 0 ;; esac
  has_setting gitguard.protect || [ "$remote" = "$url" ] ||
    [ "$(git symbolic-ref -q "refs/remotes/$remote/HEAD")" = "refs/remotes/$remote/$branch" ]
}

may_track_another() {
  has_setting "branch.$branch.merge " && ! has_setting "branch.$branch.merge $target$NL" &&
    { [ "$remote" = "$url" ] || has_setting "branch.$branch.remote $remote$NL"; }
}

branch_is_well() {
  if ! is_null "$new"; then
    if [ "$source" = "$target" ]; then
      may_track_another && return 1
    else
      is_listed_pair "${source#refs/heads/}" "$branch" && [ "$source" != "${source#refs/heads/}" ] || return 1
    fi
    is_null "$old" || git merge-base --is-ancestor "$old" "$new" 2>/dev/null && return 0
  fi
  ! may_be_protected
}

commits_are_well() {
  [ -n "$EXPECTED" ] && [ $# -gt 0 ] || return 0
  addresses=$(git --no-replace-objects rev-list "-$MOST_COMMITS" --format='%ae%n%ce' "$@" --not --remotes) || return 1
  count=0 others=''
  for address in $addresses; do
    case $address in
      "commit "*) count=$((count + 1)) ;;
      "$EXPECTED") ;;
      *) others=${others:+$others$NL}$address ;;
    esac
  done
  [ $count -lt $MOST_COMMITS ] && { [ -z "$others" ] || are_strangers "$others"; }
}

all_is_well() {
  read_settings '|^branch\..*\.(merge|remote)$'
  # shellcheck disable=SC2086 # split into lines
  set -- $refs
  [ $# -le $MOST_REFS ] || return 1
  set --
  for ref in $refs; do
    split_line "$ref"
    [ "$branch" = "$target" ] || branch_is_well || return 1
    is_null "$new" || set -- "$@" "$new"
  done
  commits_are_well "$@"
}

all_is_well && exit 0
run_gitguard pre-push "$remote" "$url" <<EOF
$refs
EOF
status=$?
case $status in 126 | 127) ;; *) exit $status ;; esac

# The last resort, with Node gone: a branch may still go only to its own name.
status=0
for ref in $refs; do
  split_line "$ref"
  name=${source%%[~^]*}
  case $name in
    HEAD | @ | HEAD@\{*) name=${head:=$(git symbolic-ref -q HEAD)} ;;
    refs/* | "(delete)" | ????????????????????????????????????????*) ;;
    *) git show-ref -q --verify "refs/heads/$name" && name=refs/heads/$name ;;
  esac
  case $name in "$target") continue ;; refs/heads/*) name=${name#refs/heads/} ;; *) continue ;; esac
  if [ "$branch" != "$target" ] && ! is_listed_pair "$name" "$branch"; then
    printf 'gitguard: push blocked: %s would update %s\n' "$name" "$branch" >&2
    status=1
  fi
done
if [ $status = 0 ]; then
  echo "gitguard: only the branch names of this push were checked." >&2
else
  echo "  To let one push through, put GITGUARD_SKIP=1 before the command." >&2
fi
say_how_to_repair
exit $status
