# shellcheck shell=sh
TAB='	'
settings='' branches='' known=''

# Sets known to what gitguard concluded last time. Nothing may pass on that alone, without confirm.
recall() {
  stored='' cache=${GIT_DIR:-.git}/gitguard-cache
  [ ! -r "$cache" ] || [ ! -f "$cache" ] || while read -r line && [ ${#stored} -lt 65536 ]; do
    case $stored$line in =*) known=$known$line$NL ;; *) stored=$stored$line$NL ;; esac
  done <"$cache"
}

# Prints the settings behind the conclusions, and the keys that $1 adds. Call it only inside "$(...)". Keys of branches
# are not compared with the cache. "git config" reads no objects, so it needs no stay_offline.
print_settings() {
  unset GIT_CONFIG
  exec git config --show-scope --show-origin --get-regexp '@KEYS@'"$1" 2>/dev/null
}

# Prints the file $1 in hexadecimal, up to one byte more than gitguard accepts. Call it only inside "$(...)".
print_start() {
  PATH=$PATH:/usr/bin:/bin
  exec od -An -v -tx1 -N 8193 2>/dev/null <"$1"
}

# .gitguard is taken in hexadecimal, so none of its text can pass for a setting. A hash would read a huge file whole.
add_shared_file() {
  file=${GIT_WORK_TREE:-.}/.gitguard content=unread
  [ -e "$file" ] || [ -h "$file" ] || return 0
  if [ ! -h "$file" ] && [ -f "$file" ] && [ -r "$file" ]; then
    bytes=$(print_start "$file") || bytes=failed
    # Each od spaces its output in its own way.
    IFS=" $TAB$NL"
    # shellcheck disable=SC2086 # one word for each byte
    set -- $bytes
    IFS=' '
    [ $# -gt 8192 ] || content="$*"
    IFS=$NL
  fi
  settings="${settings}shared $content$NL"
}

# Clears known, unless $1 holds the same settings as last time, and .gitguard is the same.
confirm() {
  for line in $1; do
    case $line in
      *"${TAB}branch."*) branches=$branches$line$NL ;;
      *) settings=$settings$line$NL ;;
    esac
  done
  add_shared_file
  # The conclusions stand both before and after the settings, so that any damage shows.
  [ "$stored" = "$settings$known" ] || known=''
  # A longer text would not fit into gitguard's environment.
  [ ${#settings} -lt 65536 ] || settings=''
}

# Only "git -c" can skip a guard, and its settings come last.
is_skipped() {
  case $NL$settings in *"$NL"command*"${TAB}gitguard.skip true"*) ;; *) return 1 ;; esac
  case ${settings##*"${TAB}gitguard.skip"} in " true$NL"*) ;; *) return 1 ;; esac
}

is_known() {
  case $NL$known in *"$NL=$1$NL"*) ;; *) return 1 ;; esac
}

# Whether a pattern of the kind $1 may cover the branch $2.
may_match() {
  for line in $known; do
    pattern=${line#"=$1 "}
    # shellcheck disable=SC2254 # a name, or the start of one and a star
    [ "$pattern" = "$line" ] || case $2 in $pattern) return 0 ;; esac
  done
  return 1
}
