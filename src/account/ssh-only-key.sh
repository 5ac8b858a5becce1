#!/bin/sh
# Written by gitguard, and works without it. Usage: sh ssh-only-key.sh -i <key> <arguments for ssh>
# Runs ssh with all that your ssh config says about the host, except its other keys and shared connections.
# IdentityFile lines add up, and no option takes one back. So ask ssh for the settings, then run it with no config.
key=$2
shift 2
settings=$(ssh -G "$@") && defaults=$(ssh -F /dev/null -G "$@") || exit 255
NL='
'
IFS=$NL
set -f

fingerprint() {
  ssh-keygen -lf "$1" 2>/dev/null | cut -d ' ' -f 2
}

variables=''
for line in $settings; do
  case $NL$defaults$NL in *"$NL$line$NL"*) continue ;; esac
  name=${line%% *} value=${line#* }
  case $name in
    host | identityfile | identitiesonly | control*) continue ;;
    certificatefile)
      case $value in \~/*) value=$HOME/${value#??} ;; esac
      [ "$(fingerprint "$value")" = "$(fingerprint "$key")" ] || continue
      line="$name \"$value\""
      ;;
    identityagent | *provider | revokedhostkeys | xauthlocation) line="$name \"$value\"" ;;
    setenv) variables="$variables \"$value\"" && continue ;;
    # ssh would start the jump with no config too, and that host needs its own alias and keys.
    proxyjump)
      case $value in *,*) earlier="-J ${value%,*} " ;; *) earlier='' ;; esac
      value=${value##*,}
      line="proxycommand ssh $earlier-W '[%h]:%p' 'ssh://${value#ssh://}'"
      ;;
  esac
  set -- -o "$line" "$@"
done
[ -z "$variables" ] || set -- -o "setenv$variables" "$@"
exec ssh -F /dev/null -i "$key" -o IdentitiesOnly=yes -o IdentityFile=none "$@"
