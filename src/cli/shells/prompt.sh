# shellcheck shell=bash
# gitguard_prompt prints what "gitguard whoami --short" prints, with no Node. It adds "[wrong email]" where the guard would
# block a commit. It also leaves that text in $GITGUARD_PROMPT, which spares a prompt the subshell of $(...). For bash and zsh.

# Succeeds if the email $1 matches one of the lines in $2, whatever their letter case. The shell backtracks, and reads other
# signs than gitguard does, so a pattern that is not plain counts as a match.
_gitguard_fits() {
  local rest=$2$'\n' pattern result=1 restore=''
  if [[ -n ${ZSH_VERSION-} ]]; then
    setopt local_options glob_subst
    typeset -l email=$1 pattern
  else
    local email=$1
    shopt -q nocasematch || restore=1
    shopt -s nocasematch
  fi
  while [[ -n $rest ]]; do
    pattern=${rest%%$'\n'*} rest=${rest#*$'\n'}
    # shellcheck disable=SC2254 # it is a pattern
    case $pattern in
      *[!A-Za-z0-9@._+*?-]* | *\**\**\**) [ "${3-}" = exactly ] && [[ $1 != "$pattern" ]] || result=0 ;;
      ?*) case $email in $pattern) result=0 ;; esac ;;
    esac
  done
  [[ -z $restore ]] || shopt -u nocasematch
  return $result
}

# Reads the settings that gitguard_prompt has gathered.
_gitguard_is_wrong() {
  local top=$PWD shared
  [[ -n $retired ]] && _gitguard_fits "$1" "$retired" exactly && return 0
  [[ -n $checks ]] || return 1
  if [[ -n $expected && $1 != "$expected" ]] && ! _gitguard_fits "$1" "$expected" exactly; then
    _gitguard_fits "$expected" "$retired" exactly || return 0
  fi
  while [[ -n $top && ! -e $top/.git ]]; do top=${top%/*}; done
  [[ -n $top ]] || return 1
  [[ -n $patterns ]] && ! _gitguard_fits "$1" "$patterns" && return 0
  [[ -n $shares && -f $top/.gitguard && ! -h $top/.gitguard ]] || return 1
  shared=$(git config --no-includes --file "$top/.gitguard" --get-all gitguard.emailPattern '[@*]' 2>/dev/null) || return 1
  [ ${#shared} -le 8192 ] && ! _gitguard_fits "$1" "$shared"
}

gitguard_prompt() {
  GITGUARD_PROMPT=''
  local percent='' bang=''
  if [[ -n ${ZSH_VERSION-} ]]; then
    # zsh reads % and ! in whatever a prompt's command prints.
    [[ -o promptsubst && -o promptpercent ]] && percent=1
    [[ -o promptsubst && -o promptbang ]] && bang=1
    emulate -L zsh
  fi
  local rest line origin last='' pending='' rule='' profile='' profile_rule='' profile_origin=''
  local user='' author='' committer='' is_set='' fallback=${EMAIL-} email mark=''
  local own='' asked='' ruled='' expected='' retired='' patterns='' checks=1 shares=1
  rest=$(unset GIT_CONFIG && exec git config --show-origin --get-regexp \
    '^gitguard[.]|^includeif[.]|[.]email$|^user.useconfigonly$' 2>/dev/null) || [ $? = 1 ] || return 0
  rest+=$'\n'
  while [[ -n $rest ]]; do
    line=${rest%%$'\n'*} rest=${rest#*$'\n'}
    origin=${line%%$'\t'*} line=${line#*$'\t'}
    # An included file's lines come right after its include.
    if [[ $origin != "$last" ]]; then
      rule=''
      case ${origin%\"} in *"${pending##*[/ ]}") rule=${pending%%.path *} ;; esac
    fi
    last=$origin pending=''
    case $line in
      includeif.*) pending=$line ;;
      'user.email '*)
        user=${line#* } is_set=1
        # Anyone may be the author, except you under another of your emails.
        [[ $user != "${GIT_AUTHOR_EMAIL-}" ]] || own=$user
        # A later hand-written rule takes the profile's place, unless it is the wider one.
        case $profile_rule in "$rule"?*) ;; *) [[ -z $rule ]] || [[ $origin = "$profile_origin" ]] || profile='' ruled=$user ;; esac
        [[ $origin != "$profile_origin" ]] || ruled=$user
        ;;
      'gitguard.profile '*)
        profile=${line#* } profile_rule=$rule profile_origin=$origin ruled=''
        case $origin in */gitguard/profiles/*) ruled=$user ;; esac
        ;;
      'author.email '*) author=${line#* } is_set=1 ;;
      'committer.email '*) committer=${line#* } is_set=1 ;;
      user.useconfigonly | 'user.useconfigonly '[1tTyY]* | 'user.useconfigonly on') fallback='' ;;
      'gitguard.expectedemail '*\**) patterns+=${line#* }$'\n' ;;
      'gitguard.expectedemail '*) expected=${line#* } ;;
      'gitguard.openquestion '*) asked=${line#* } ;;
      'gitguard.retiredemail '*) retired+=${line#* }$'\n' ;;
      'gitguard.emailpattern ') patterns='' ;;
      'gitguard.emailpattern '*[@*]*) patterns+=${line#* }$'\n' ;;
      'gitguard.checkidentity '[0fFnN]* | 'gitguard.checkidentity '[oO][fF]* | 'gitguard.checkidentity ') checks='' ;;
      'gitguard.sharedrules '[0fFnN]* | 'gitguard.sharedrules '[oO][fF]* | 'gitguard.sharedrules ') shares='' ;;
      gitguard.checkidentity*) checks=1 ;;
      gitguard.sharedrules*) shares=1 ;;
    esac
  done
  [[ -n $is_set ]] || user=$fallback
  expected=${expected:-$ruled} email=${GIT_COMMITTER_EMAIL-${committer:-$user}}
  [[ -n $expected || -z $checks || $asked != "$email "* ]] || mark=' [right email?]'
  if [[ -n $email ]] && _gitguard_is_wrong "$email"; then mark=' [wrong email]'; fi
  [[ -z ${GIT_AUTHOR_EMAIL-} ]] || author=$own
  if [[ -n $author ]] && _gitguard_is_wrong "$author"; then mark=' [wrong email]'; fi
  email=${GIT_AUTHOR_EMAIL-${author:-$user}}
  line=${email//[<>]/}
  line=${line:-(no email)}${profile:+ ($profile)}$mark
  line=${line//[[:cntrl:]]/?}
  [[ -z $percent ]] || line=${line//\%/%%}
  [[ -z $bang ]] || line=${line//!/!!}
  GITGUARD_PROMPT=$line
  printf '%s\n' "$GITGUARD_PROMPT"
}
