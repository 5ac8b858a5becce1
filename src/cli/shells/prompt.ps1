# gitguard_prompt returns what "gitguard whoami --short" prints, with no Node. It adds "[wrong email]" where the guard would
# block a commit.
function global:gitguard_prompt {
    # PowerShell reads other signs than gitguard does, so a pattern that is not plain counts as a match.
    function Test-Fit($email, $patterns) {
        [bool]($patterns | Where-Object { $_ -match '[^\w@.+*?-]|\*.*\*.*\*' -or $email -like $_ })
    }

    function Test-Wrong($email) {
        if (-not $email) { return $false }
        if ($retired -contains $email) { return $true }
        if (-not $checks) { return $false }
        if ($expected -and $email -ne $expected -and $retired -notcontains $expected) { return $true }
        $top = $PWD.ProviderPath
        while ($top -and -not (Test-Path -LiteralPath (Join-Path $top .git))) { $top = [IO.Path]::GetDirectoryName($top) }
        if (-not $top) { return $false }
        if ($patterns -and -not (Test-Fit $email $patterns)) { return $true }
        $file = [IO.FileInfo](Join-Path $top .gitguard)
        if (-not $shares -or -not $file.Exists -or $file.LinkType -or $file.Length -gt 8192) { return $false }
        $shared = git config --no-includes --file $file.FullName --get-all gitguard.emailPattern '[@*]' 2>$null
        return $shared -and -not (Test-Fit $email $shared)
    }

    # A prompt must leave the exit code of the user's last command as it was.
    $exitCode = $global:LASTEXITCODE
    $ErrorActionPreference = 'SilentlyContinue'
    try {
        $lines = git config --show-origin --get-regexp '^gitguard[.]|^includeif[.]|[.]email$|^user.useconfigonly$' 2>$null
        if ($global:LASTEXITCODE -gt 1) { return }
        $last = $pendingRule = $pendingFile = $rule = $name = $profileRule = $profileOrigin = ''
        $user = $author = $committer = $own = $asked = $ruled = $expected = ''
        $fallback = $env:EMAIL
        $retired = $patterns = @()
        $checks = $shares = $true
        foreach ($line in $lines) {
            if ($line -notmatch '^([^\t]*)\t(includeif\..*?\.path|\S*) ?(.*)') { continue }
            $origin, $key, $value = $Matches[1, 2, 3]
            # An included file's lines come right after its include.
            if ($origin -cne $last) { $rule = if ($origin.TrimEnd('"').EndsWith($pendingFile)) { $pendingRule } else { '' } }
            $last = $origin
            $pendingRule = $pendingFile = ''
            if ($key -match '^(user|author|committer)\.email$') { $fallback = '' }
            switch -Wildcard ($key) {
                'includeif.*' {
                    $pendingRule = $key -replace '\.path$'
                    $pendingFile = $value -replace '.*/'
                }
                'user.email' {
                    $user = $value
                    # Anyone may be the author, except you under another of your emails.
                    if ($user -eq $env:GIT_AUTHOR_EMAIL) { $own = $user }
                    # A later hand-written rule takes the profile's place, unless it is the wider one.
                    $isWider = $profileRule.StartsWith($rule) -and $profileRule -cne $rule
                    if ($origin -ceq $profileOrigin) { $ruled = $user }
                    elseif ($rule -and -not $isWider) { $name, $ruled = '', $user }
                }
                'gitguard.profile' {
                    $name, $profileRule, $profileOrigin = $value, $rule, $origin
                    $ruled = if ($origin -match 'gitguard[/\\]+profiles') { $user } else { '' }
                }
                'author.email' { $author = $value }
                'committer.email' { $committer = $value }
                'user.useconfigonly' { if ($value -match '^(|1|true|yes|on)$') { $fallback = '' } }
                'gitguard.expectedemail' { if ($value.Contains('*')) { $patterns += $value } else { $expected = $value } }
                'gitguard.openquestion' { $asked = $value.Split(' ')[0] }
                'gitguard.retiredemail' { $retired += $value }
                'gitguard.emailpattern' { if (-not $value) { $patterns = @() } elseif ($value -match '[@*]') { $patterns += $value } }
                'gitguard.checkidentity' { $checks = $line -notmatch ' (0|false|no|off|)$' }
                'gitguard.sharedrules' { $shares = $line -notmatch ' (0|false|no|off|)$' }
            }
        }
        if (-not $user) { $user = $fallback }
        if ($env:GIT_AUTHOR_EMAIL) { $author = $own }
        if (-not $expected) { $expected = $ruled }
        $committer = $env:GIT_COMMITTER_EMAIL, $committer, $user | Where-Object { $_ } | Select-Object -First 1
        $text = $env:GIT_AUTHOR_EMAIL, $author, $user, '(no email)' | Where-Object { $_ } | Select-Object -First 1
        if ($name) { $text += " ($name)" }
        if ((Test-Wrong $committer) -or (Test-Wrong $author)) { $text += ' [wrong email]' }
        elseif ($checks -and -not $expected -and $asked -and $asked -eq $committer) { $text += ' [right email?]' }
        $text -replace '[<>]' -replace '\p{Cc}', '?'
    } finally {
        $global:LASTEXITCODE = $exitCode
    }
}
