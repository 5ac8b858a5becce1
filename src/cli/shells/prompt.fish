# gitguard_prompt prints what "gitguard whoami --short" prints, with no Node. It adds "[wrong email]" where the guard would
# block a commit.

# Succeeds if the email matches one of the patterns. fish reads other signs than gitguard does, so one that is not plain counts
# as a match.
function __gitguard_fits -a email
    for pattern in $argv[2..-1]
        string match -qr -- '[^\w@.+*-]|\*.*\*.*\*' $pattern; and return 0
        string match -qi -- $pattern $email; and return 0
    end
    return 1
end

# Reads the settings that gitguard_prompt has gathered.
function __gitguard_is_wrong -S -a email
    test -n "$retired"; and contains -- (string lower -- $email) $retired; and return 0
    test -n "$checks"; or return 1
    if test -n "$expected" -a "$email" != "$expected"
        contains -- (string lower -- $expected) (string lower -- $email) $retired; or return 0
    end
    set -l top $PWD
    while test -n "$top" -a ! -e "$top/.git"
        set top (string replace -r '/[^/]*$' '' -- $top)
    end
    test -n "$top"; or return 1
    test -n "$patterns"; and not __gitguard_fits $email $patterns; and return 0
    test -n "$shares" -a -f "$top/.gitguard" -a ! -L "$top/.gitguard"; or return 1
    set -l shared (command git config --no-includes --file "$top/.gitguard" --get-all gitguard.emailPattern '[@*]' 2>/dev/null)
    test -n "$shared"; and test (string length -- "$shared") -le 8192; and not __gitguard_fits $email $shared
end

function gitguard_prompt
    set -l lines (command git config --show-origin --get-regexp '^gitguard[.]|^includeif[.]|[.]email$|^user.useconfigonly$' 2>/dev/null)
    test $status -le 1; or return 0
    set -l last ''; set -l pending ''; set -l rule ''; set -l profile ''; set -l profile_rule ''; set -l profile_origin ''
    set -l user ''; set -l author ''; set -l committer ''; set -l fallback "$EMAIL"; set -l origin; set -l key; set -l value
    set -l own ''; set -l asked ''; set -l ruled ''; set -l expected ''; set -l retired; set -l patterns; set -l checks 1; set -l shares 1; set -l mark ''
    for line in $lines
        string match -qr '^(?<origin>[^\t]*)\t(?<key>includeif\..*?\.path|\S*) ?(?<value>.*)' -- $line; or continue
        # An included file's lines come right after its include.
        if test "$origin" != "$last"
            set rule ''
            test -n "$pending[1]"; and string match -qr -- '\Q'(string replace -r '.*/' '' -- $pending[2])'\E"?$' $origin; and set rule $pending[1]
            set last $origin
        end
        set pending ''
        switch $key
            case 'includeif.*'
                set pending $key $value
            case user.email
                set user $value; set fallback ''
                # Anyone may be the author, except you under another of your emails.
                test "$user" = "$GIT_AUTHOR_EMAIL"; and set own $user
                # A later hand-written rule takes the profile's place, unless it is the wider one.
                if test "$origin" = "$profile_origin"
                    set ruled $user
                else if test -n "$rule"
                    if test -z "$profile"; or not string match -qr -- '^\Q'(string replace -r '\.path$' '' -- $rule)'\E.+\.path$' "$profile_rule"
                        set profile ''; set ruled $user
                    end
                end
            case gitguard.profile
                set profile $value; set profile_rule $rule; set profile_origin $origin; set ruled ''
                string match -q -- '*/gitguard/profiles/*' $origin; and set ruled $user
            case author.email
                set author $value; set fallback ''
            case committer.email
                set committer $value; set fallback ''
            case user.useconfigonly
                string match -qir '^(|1|true|yes|on)$' -- $value; and set fallback ''
            case gitguard.expectedemail
                string match -qr '\*' -- $value; and set -a patterns $value; or set expected $value
            case gitguard.openquestion
                set asked (string split ' ' -- $value)[1]
            case gitguard.retiredemail
                set -a retired (string lower -- $value)
            case gitguard.emailpattern
                test -n "$value"; or set patterns
                string match -qr '[@*]' -- $value; and set -a patterns $value
            case gitguard.checkidentity
                string match -qir ' (0|false|no|off|)$' -- $line; and set checks ''; or set checks 1
            case gitguard.sharedrules
                string match -qir ' (0|false|no|off|)$' -- $line; and set shares ''; or set shares 1
        end
    end
    test -n "$user"; or set user $fallback
    test -n "$expected"; or set expected $ruled
    test -n "$committer"; or set committer $user
    set -q GIT_COMMITTER_EMAIL; and set committer "$GIT_COMMITTER_EMAIL"
    test -n "$GIT_AUTHOR_EMAIL"; and set author $own
    test -z "$expected" -a -n "$checks" -a -n "$asked" -a "$asked" = "$committer"; and set mark ' [right email?]'
    for email in $committer $author
        test -n "$email"; and __gitguard_is_wrong $email; and set mark ' [wrong email]'
    end
    test -n "$author"; and set user $author
    set -q GIT_AUTHOR_EMAIL; and set user "$GIT_AUTHOR_EMAIL"
    test -n "$user"; or set user '(no email)'
    test -n "$profile"; and set user "$user ($profile)"
    string replace -ra '([<>])|[[:cntrl:]]' '${1:+:?}' -- "$user$mark"
    return 0
end
