#!/bin/sh
# Written by gitguard, and works without it. Usage: sh ssh-only-key.sh [<path to ssh>] -i <key> <arguments for ssh>
# Runs ssh with a copy of your ssh config that lacks your other keys. IdentityFile lines add up, and no option takes
# one back. Every other line is copied as it is, for each connection anew.
ssh=ssh
case $1 in -*) ;; *) ssh=$1 && shift ;; esac
set -- -o IdentitiesOnly=yes -o ControlPath=none -o IdentityFile=none "$@"

key=''
while getopts :b:c:e:i:l:m:o:p:w:B:D:E:F:I:J:L:O:P:Q:R:S:W: option; do
  [ "$option" != i ] || key=${key:-$OPTARG}
  options=$((OPTIND - 1))
done

# Adds options where they beat the others: the last -F and the last -v or -q count.
ssh_with() {
  added=$1 at=0
  shift
  for word; do
    [ $at != 0 ] || set --
    # shellcheck disable=SC2086 # split into words
    [ $at != "$options" ] || set -- "$@" $added
    set -- "$@" "$word"
    at=$((at + 1))
  done
  "$ssh" "$@"
}

destination_in() {
  shift "$options"
  [ "$1" != -- ] || shift
  destination=${1#ssh://} && destination=${destination##*@}
  case $1 in ssh://*) destination=${destination%:*} ;; esac
}

# Reads the log in which ssh says which files it reads, and which files each Include line stands for.
# shellcheck disable=SC2016 # it is for awk
COPY_CONFIG='
  function fingerprint(file,    command, line, fields) {
    gsub(/\047/, "\047\\\047\047", file)
    command = "ssh-keygen -lf \047" file "\047 2>/dev/null </dev/null"
    command | getline line
    close(command)
    split(line, fields, " ")
    return fields[2]
  }

  # A path that only ssh can expand gives no fingerprint, and so its line stays.
  function certifies_another_key(line,    theirs, ours) {
    sub(/^[ \t]*[A-Za-z]+[ \t=]+"?/, "", line)
    sub(/"?[ \t\r]*$/, "", line)
    if (sub(/^(~|%d)\//, "/", line)) line = ENVIRON["HOME"] line
    theirs = fingerprint(line)
    ours = fingerprint(ENVIRON["KEY"])
    return theirs != "" && ours != "" && theirs != ours
  }

  # A jump host is reached with this config too, and needs its keys. Match blocks nest only by way of an Include.
  function for_other_hosts(line,    path) {
    path = ENVIRON["COPIES"] "/" ++count
    printf "Match !originalhost \"%s\"\n%s\n", ENVIRON["DESTINATION"], line > path
    close(path)
    return "Include " path
  }

  # Returns the line that includes the copy.
  function copy(file, depth,    path, lines, total, line, number, word, i, text) {
    if (depth > 16) return ""
    path = ENVIRON["COPIES"] "/" ++count
    while ((status = getline line < file) > 0) lines[++total] = line
    close(file)
    if (status < 0) exit 1
    for (number = 1; number <= total; number++) {
      line = lines[number]
      word = tolower(line)
      if (word ~ /^[ \t]*include[ \t=]/) {
        line = ""
        for (i = 1; i <= included_count[file, number]; i++) line = line copy(included[file, number, i], depth + 1) "\n"
      } else if (word ~ /^[ \t]*identityfile[ \t=]/) line = for_other_hosts(line)
      else if (word ~ /^[ \t]*certificatefile[ \t=]/ && certifies_another_key(line)) line = for_other_hosts(line)
      text = text line "\n"
    }
    printf "%s", text > path
    close(path)
    return "Include " path
  }

  { sub(/\r$/, "") }
  /^debug3: / && match($0, / line [0-9]+: Including file /) {
    parent = substr($0, 9, RSTART - 9) SUBSEP (substr($0, RSTART + 6) + 0)
    child = substr($0, RSTART + RLENGTH)
    sub(/ depth [0-9]+( \(parse only\))?$/, "", child)
    if (!seen[parent, child]++) included[parent, ++included_count[parent]] = child
    is_included[child] = 1
  }
  sub(/^debug1: Reading configuration data /, "") && !($0 in is_included) && !seen[$0]++ { top[++tops] = $0 }
  END { for (n = 1; n <= tops; n++) print copy(top[n], 0) }
'

# ssh puts this path, unquoted, into the command for a jump host.
case ${TMPDIR-} in *[!A-Za-z0-9/._-]* | '') temporary=/tmp ;; *) temporary=$TMPDIR ;; esac
copies=$(mktemp -d "$temporary/gitguard-ssh.XXXXXX") || exit 255
trap 'rm -rf "$copies"' EXIT
trap 'exit 255' HUP INT TERM PIPE
destination_in "$@"

if ! ssh_with '-G -vvv' "$@" 2>"$copies/log" >/dev/null </dev/null; then
  # Let ssh name the fault, in the real file.
  "$ssh" "$@"
elif (umask 077 && COPIES=$copies KEY=$key DESTINATION=$destination awk "$COPY_CONFIG" "$copies/log" >"$copies/config") &&
  [ -s "$copies/config" ]; then
  ssh_with "-F $copies/config" "$@"
else
  ! grep -q 'Reading configuration' "$copies/log" || echo "$0: could not copy your ssh config, so ssh may offer its other keys." >&2
  "$ssh" "$@"
fi
