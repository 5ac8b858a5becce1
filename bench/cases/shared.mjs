export const PROFILE = "gitguard profile add corp ~/work --email ada@corp.example";

/** Gives the current repository a bare remote, one commit that is pushed, and one that is not. */
export const ONE_AHEAD = `git init -q --bare ~/$(basename $PWD).git
  git remote add origin ~/$(basename $PWD).git
  git commit -q --allow-empty -m one
  git push -qu origin main
  git commit -q --allow-empty -m two`;

/** How many times as long as another build, under --against. */
export const MOST_SLOWER = { everyday: 1.05, scan: 1, branches: 2, forcedPush: 1.3 };

export const range = (count) => Array.from({ length: count }, (_, i) => i);

export const floor = (limit, command) => ({ name: "floor", command, limit });

export const memory = (name, limit, megabytes) => ({
  name,
  limit,
  figure: () => ({ value: megabytes(), unit: " MB" }),
});

/** The command, with a step before each run that is not timed. */
export const after = (before, command) => Object.assign(() => command(), { before });
