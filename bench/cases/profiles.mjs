import { after, range } from "./shared.mjs";

const folder = (i) => `dir[] = ~/work/p${i}`;
const remote = (i) => `remote[] = example.com/p${i}`;
const mixed = (i) => (i % 2 ? folder(i) : remote(i));

const USER = "[user]\n\tname = Ada Park\n\temail = ada@home.example\n";
const HAND_WRITTEN = '[includeIf "gitdir:~/client/"]\n\tpath = ~/client.inc\n';

const MACHINES = [
  { name: "folders", rule: folder, config: USER },
  { name: "remotes", rule: remote, config: USER },
  { name: "mixed", rule: mixed, config: USER },
  { name: "mixed, and an includeIf", rule: mixed, config: USER + HAND_WRITTEN },
];

/** Returns the two commands to time, each with a step that brings the machine to where the command starts. */
function commandsFor(home, { rule, config }, count) {
  const section = (i) => `[profile p${i}]\nemail = ada@p${i}.example\n${rule(i)}\n`;
  const importing = home.gitguard("profile import profiles.ini --yes");
  const reset = () => {
    home.sh("rm -rf .config/gitguard .local/state/gitguard");
    home.write(".gitconfig", config);
    home.write("profiles.ini", range(count).map(section).join(""));
  };
  const fill = () => {
    reset();
    importing();
  };
  const adding = home.gitguard("profile add new work/new --remote example.com/new --email ada@new.example");
  return { import: after(reset, importing), add: after(fill, adding) };
}

export function profiles(home) {
  home.write("client.inc", "[user]\n\temail = ada@client.example\n");
  return MACHINES.flatMap((machine) => {
    const [few, many] = [3, 30].map((count) => commandsFor(home, machine, count));
    return ["import", "add"].map((command) => ({
      name: `profile ${command}, 30 profiles: ${machine.name}`,
      rounds: 3,
      command: many[command],
      bases: [{ name: "3", command: few[command], limit: 10 }],
    }));
  });
}
