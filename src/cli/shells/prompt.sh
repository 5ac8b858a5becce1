# shellcheck shell=bash
# Prints what "gitguard whoami --short" prints, with one call of Git and no Node. For bash and zsh.
# It also leaves that text in $GITGUARD_PROMPT, which spares a prompt the subshell of $(...).
gitguard_prompt() {
  GITGUARD_PROMPT=''
  local percent='' bang=''
  if [ -n "${ZSH_VERSION-}" ]; then
    # zsh reads % and ! in whatever a prompt's command prints.
    [[ -o promptsubst && -o promptpercent ]] && percent=1
    [[ -o promptsubst && -o promptbang ]] && bang=1
    emulate -L zsh
  fi
  local rest line origin last='' pending='' rule='' profile='' profile_rule='' profile_origin=''
  local user='' author='' is_set='' fallback=${EMAIL-} email
  rest=$(unset GIT_CONFIG && exec git config --show-origin --get-regexp \
    '^((user|author|committer)\.email|user\.useconfigonly|gitguard\.profile|includeif\..*\.path)$' 2>/dev/null) || [ $? = 1 ] || return 0
  rest+=$'\n'
  while [ -n "$rest" ]; do
    line=${rest%%$'\n'*} rest=${rest#*$'\n'}
    origin=${line%%$'\t'*} line=${line#*$'\t'}
    # An included file's lines come right after its include.
    if [ "$origin" != "$last" ]; then
      rule=''
      case ${origin%\"} in *"${pending##*[/ ]}") rule=${pending%%.path *} ;; esac
    fi
    last=$origin pending=''
    case $line in
      includeif.*) pending=$line ;;
      'gitguard.profile '*) profile=${line#* } profile_rule=$rule profile_origin=$origin ;;
      'author.email '*) author=${line#* } is_set=1 ;;
      'committer.email '*) is_set=1 ;;
      user.useconfigonly | 'user.useconfigonly '[1tTyY]* | 'user.useconfigonly on') fallback='' ;;
      'user.email '*)
        user=${line#* } is_set=1
        # A later hand-written rule takes the profile's place, unless it is the wider one.
        case $profile_rule in "$rule"?*) ;; *) [ -z "$rule" ] || [ "$origin" = "$profile_origin" ] || profile='' ;; esac
        ;;
    esac
  done
  [ -n "$is_set" ] || user=$fallback
  email=${GIT_AUTHOR_EMAIL-${author:-$user}}
  line=${email//[<>]/}
  line=${line:-(no email)}${profile:+ ($profile)}
  line=${line//[[:cntrl:]]/?}
  [ -z "$percent" ] || line=${line//\%/%%}
  [ -z "$bang" ] || line=${line//!/!!}
  GITGUARD_PROMPT=$line
  printf '%s\n' "$GITGUARD_PROMPT"
}
