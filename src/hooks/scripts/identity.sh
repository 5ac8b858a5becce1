# shellcheck shell=sh
# $1 widens the pattern of keys to read.
# Sets SETTINGS, and EXPECTED: the profile's address, "" where no profile applies, or "?" when that is not plain.
read_settings() {
  SETTINGS=$(git config --show-origin --get-regexp "^gitguard\\.|^user\\.email\$$1")$NL
  EXPECTED='' profile_origin='' email_origin=''
  for line in $SETTINGS; do
    case $line in
      *"	user.email "*)
        email=${line#*	user.email } email_origin=${line%%	*}
        [ "$email_origin" = "$profile_origin" ] && EXPECTED=$email
        ;;
      *"	gitguard.profile "?*)
        EXPECTED='?' profile_origin=${line%%	*}
        case $profile_origin in */"${line##* }.gitconfig") ;; *) profile_origin=none ;; esac
        [ "$email_origin" = "$profile_origin" ] && EXPECTED=$email
        ;;
    esac
  done
}

# Succeeds when none of the addresses, one a line, appears in the config or in any profile.
are_strangers() {
  [ "$EXPECTED" != '?' ] || return 1
  (
    set +f --
    for file in "${XDG_CONFIG_HOME:-$HOME/.config}"/gitguard/profiles/*.gitconfig; do
      set -- "$@" -c "include.path=$file"
    done
    git "$@" config --get-regexp '^(user|author|committer)\.email$'
    printf '%s\n' "${EMAIL-}"
  ) 2>/dev/null | grep -qiF -e "$1" 2>/dev/null
  [ $? = 1 ]
}
