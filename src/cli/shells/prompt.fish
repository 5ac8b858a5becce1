# Prints what "gitguard whoami --short" prints, with one call of Git and no Node.
function gitguard_prompt
    set -l lines (command git config --show-origin --get-regexp \
        '^((user|author|committer)\.email|user\.useconfigonly|gitguard\.profile|includeif\..*\.path)$' 2>/dev/null)
    test $status -le 1; or return 0
    set -l last ''; set -l pending ''; set -l rule ''; set -l profile ''; set -l profile_rule ''; set -l profile_origin ''
    set -l user ''; set -l author ''; set -l fallback "$EMAIL"; set -l origin; set -l key; set -l value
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
            case gitguard.profile
                set profile $value; set profile_rule $rule; set profile_origin $origin
            case author.email
                set author $value; set fallback ''
            case committer.email
                set fallback ''
            case user.useconfigonly
                string match -qir '^(|1|true|yes|on)$' -- $value; and set fallback ''
            case user.email
                set user $value; set fallback ''
                # A later hand-written rule takes the profile's place, unless it is the wider one.
                if test -n "$rule"; and test -n "$profile"; and test "$origin" != "$profile_origin"
                    string match -qr -- '^\Q'(string replace -r '\.path$' '' -- $rule)'\E.+\.path$' "$profile_rule"; or set profile ''
                end
        end
    end
    test -n "$author"; and set user $author
    test -n "$user"; or set user $fallback
    set -q GIT_AUTHOR_EMAIL; and set user "$GIT_AUTHOR_EMAIL"
    test -n "$user"; or set user '(no email)'
    test -n "$profile"; and set user "$user ($profile)"
    string replace -ra '([<>])|[[:cntrl:]]' '${1:+:?}' -- $user
    return 0
end
