import { flagsWithValue, type Level, LISTINGS, placesOf } from "./levels.ts";

const list = (words: readonly string[]): string => `@(${words.map((word) => `'${word}'`).join(", ")})`;

export function powershell(levels: Level[]): string {
  const flagCases = levels.map(({ path, flags }) => `        '${path}:-' { ${list(flags.map(({ name }) => name))} }`);
  const choiceCases = placesOf(levels).map(([place, choices]) => {
    const listing = typeof choices === "string" ? `${LISTINGS[choices]} 2>$null` : list(choices);
    return `        '${place}' { ${listing} }`;
  });
  return `Register-ArgumentCompleter -Native -CommandName gitguard, git-guard -ScriptBlock {
    param($current, $command, $cursor)
    $before = $command.CommandElements | Select-Object -Skip 1 | Where-Object { $_.Extent.EndOffset -lt $cursor }
    $level = ''
    $flag = ''
    $count = 0
    foreach ($word in $before.Extent.Text) {
        if ($flag) { $flag = '' }
        elseif (${list(levels.slice(1).map(({ path }) => path))} -ccontains "$level $word") { $level = "$level $word" }
        elseif (${list(flagsWithValue(levels))} -ccontains $word) { $flag = $word }
        elseif (-not $word.StartsWith('-')) { $count++ }
    }
    $place = if ($flag) { $flag } elseif ($current.StartsWith('-')) { '-' } else { $count }
    $choices = switch -CaseSensitive ("\${level}:$place") {
${[...flagCases, ...choiceCases].join("\n")}
    }
    foreach ($choice in $choices) {
        if (-not $choice.StartsWith($current)) { continue }
        # A branch's name may hold "$(...)", which has to stay text.
        $escaped = [System.Management.Automation.Language.CodeGeneration]::EscapeSingleQuotedStringContent($choice)
        $text = if ($choice -match '^[\\w./-]+$') { $choice } else { "'$escaped'" }
        [System.Management.Automation.CompletionResult]::new($text, $choice, 'ParameterValue', $choice)
    }
}
`;
}
