# shellcheck shell=sh
TAB='	'
SETTINGS='' PROTECT='' NO_DIRECT_PUSH='' RULE_FILES='' CLAIMANT='' URLS=0
ruled_origins=$NL next_path='' next_condition='' condition='' unclear='' skip='' check='' exception=''
marker='' marker_origin='' marker_condition='' profile='' claimants_differ=''
last_email='' email_scope='' email_origin='' email_condition='' email_is_later='' any_ruled='' emails_differ=''

has_setting() {
  case $SETTINGS in *"$TAB$1"*) ;; *) return 1 ;; esac
}

is_ruled() {
  case $ruled_origins in *"$NL$origin$NL"*) ;; *) return 1 ;; esac
}

# Git quotes a path that is not plain ASCII, as C would.
unquote_origin() {
  [ "$origin" = "${quoted-}" ] || { quoted=$origin origin=${origin#file:\"} && unquoted=file:$(printf '%b' "${origin%\"}"); }
  origin=$unquoted
}

# Git lists an included file's lines right after the include, so the next line shows whether it applied.
note_include() {
  next_value=${setting#*.path } next_origin=$origin next_scope=$scope next_condition=''
  # shellcheck disable=SC2088 # the tilde is Git's
  case $next_value in
    '~/'*) next_path=$HOME/${next_value#??} ;;
    /* | ?:*) next_path=$next_value ;;
    '~'* | %*) next_path='?' unclear=1 ;;
    *) next_path=${origin#file:} && next_path=${next_path%/*}/$next_value ;;
  esac
  case $setting in
    includeif.*) next_condition=${setting%%.path *} ;;
    *) is_ruled && next_condition=$condition ;;
  esac
  case $scope:$setting in local:* | worktree:*) ;; *:includeif.*) RULE_FILES=$RULE_FILES$next_path$NL ;; esac
}

follow_include() {
  next=$next_path next_path=''
  [ "$origin" != "$next_origin" ] && [ "$scope" = "$next_scope" ] || return 0
  case $origin in
    "file:$next") ;;
    # On Windows, Git spells the home folder otherwise than sh does.
    file:?:*"${next_value#\~}") ;;
    file:?:*) unclear=1 && return 0 ;;
    *) return 0 ;;
  esac
  condition=$next_condition
  if [ -n "$condition" ]; then ruled_origins=$ruled_origins$origin$NL; elif is_ruled; then unclear=1; fi
}

note_email() {
  [ -z "$email_origin" ] || [ "$1" = "$last_email" ] || emails_differ=1
  last_email=$1 email_scope=$scope email_origin=$origin email_condition='' email_is_later=1
  if is_ruled; then any_ruled=1 email_condition=$condition; fi
}

note_profile() {
  marker=${1:-?} marker_origin=$origin marker_condition='' email_is_later=''
  case $origin in */"$1.gitconfig") ;; *) marker_origin=none ;; esac
  is_ruled && marker_condition=$condition
  case $scope:$marker_condition in
    local:* | worktree:*) CLAIMANT='' ;;
    *:includeif.hasconfig*) [ "${CLAIMANT:-$1}" = "$1" ] || claimants_differ=1 && CLAIMANT=$1 ;;
  esac
}

# The email that a rule expects; "" where plainly none applies; "?" when that is not plain.
choose_expected() {
  EXPECTED='?'
  if [ "$check" = false ]; then
    EXPECTED=''
  elif [ -n "$exception" ]; then
    EXPECTED=$exception CLAIMANT=''
  elif [ -n "$marker" ] && [ "$marker_origin" = "$email_origin" ]; then
    EXPECTED=${last_email:-?} profile=$marker
  elif [ -n "$marker" ]; then
    # A later hand-written rule for a deeper folder, a remote or a branch takes a folder profile's place.
    case $unclear$email_is_later$marker_condition in 1includeif.gitdir*) ;; *) return ;; esac
    case $email_condition in "$marker_condition"?* | includeif.[ho]*) EXPECTED=${last_email:-?} ;; esac
  elif [ -z "$any_ruled$unclear" ]; then
    EXPECTED=''
  elif [ -z "$emails_differ" ] || { [ -n "$email_condition" ] && [ -z "$unclear" ]; }; then
    EXPECTED=${last_email:-?}
  fi
}

# $1 widens the pattern of keys to read. One key that is always there makes any failure of Git show in its status.
read_settings() {
  SETTINGS=$(git config --show-scope --show-origin --get-regexp \
    "^(core\\.bare|core\\.repositoryformatversion|gitguard\\..*|user\\.email|include(if\\..*)?\\.path$1)\$" 2>/dev/null)$NL || return 1
  for line in $SETTINGS; do
    case $line in *"$TAB"*"$TAB"*) ;; *) return 1 ;; esac
    scope=${line%%"$TAB"*} origin=${line#*"$TAB"}
    setting=${origin#*"$TAB"} origin=${origin%%"$TAB"*}
    case $origin in file:\"*) unquote_origin ;; esac
    [ -z "$next_path" ] || follow_include
    case $setting in
      branch.*) ;;
      remote.*.url\ *) URLS=$((URLS + 1)) ;;
      include*) note_include ;;
      "user.email "*) note_email "${setting#* }" ;;
      user.email) return 1 ;;
      "gitguard.profile "* | gitguard.profile) note_profile "${setting#* }" ;;
      "gitguard.expectedemail "?*) exception=${setting#* } ;;
      "gitguard.expectedemail " | gitguard.expectedemail) exception='' ;;
      "gitguard.checkidentity "* | gitguard.checkidentity) check=${setting#* } ;;
      "gitguard.protect "*) PROTECT=$PROTECT${setting#* }$NL ;;
      "gitguard.nodirectpush "*) NO_DIRECT_PUSH=$NO_DIRECT_PUSH${setting#* }$NL ;;
      "gitguard.skip "* | gitguard.skip) [ "$scope" != command ] || skip=${setting#* } ;;
    esac
  done
  [ "$skip" != true ] || exit 0
  choose_expected
  return 0
}

# shellcheck disable=SC2317 # not every guard asks
is_chosen_here() {
  case $email_scope:$last_email in "local:$1" | "worktree:$1" | "command:$1") ;; *) return 1 ;; esac
}

# No profile but the one in effect can have a claim on the remote $1.
# shellcheck disable=SC2317 # not every guard asks
is_uncontested() {
  has_setting includeif.hasconfig && has_setting "remote.$1.pushurl " && return 1
  [ -z "$CLAIMANT" ] || { [ "$CLAIMANT" = "$profile" ] && { [ -z "$claimants_differ" ] || [ "$URLS" = 1 ]; }; }
}

# Sets IDENTITY_FILES: every profile, and every file that an includeIf points at.
list_identity_files() {
  case ${XDG_CONFIG_HOME-} in /* | ?:*) folder=$XDG_CONFIG_HOME ;; *) folder=$HOME/.config ;; esac
  IDENTITY_FILES=$RULE_FILES
  set +f
  for file in "$folder"/gitguard/profiles/*.gitconfig; do [ ! -e "$file" ] || IDENTITY_FILES=$IDENTITY_FILES$file$NL; done
  set -f
}

# Succeeds when none of the emails, one a line, appears in the config or in any of those files.
none_is_the_users() {
  emails=$1 seen=$NL
  case $emails in *[!]["$NL"A-Za-z0-9._+@-]*) return 1 ;; esac
  list_identity_files
  set --
  for file in $IDENTITY_FILES; do
    case $seen in *"$NL$file$NL"*) ;; *) seen=$seen$file$NL && set -- "$@" -c "include.path=$file" ;; esac
  done
  known=$(git "$@" config --get-regexp '^((user|author|committer)\.|gitguard\.(former|expected))email$' 2>/dev/null) || return 1
  grep -qiF -e "$emails" 2>/dev/null <<EOF
$known
${EMAIL-}
EOF
  [ $? = 1 ]
}
