import fc from "fast-check";
import { git, Sandbox } from "./sandbox.ts";

/** Every change is a new file, so a commit's tree tells which changes it has. */
export const FUNCTIONS = `
  change() { count=$((count + 1)); echo $count >c$count; git add c$count; }
  commit() { change; git commit -qm "change $count"; }
  count=0`;

export const refFormats = fc.constantFrom("", ...(git.has("reftable") ? ["--ref-format=reftable"] : []));

/** The user has the guarded ~/work/r and ~/laptop. Sam and Lee have a clone each. All are on the pushed branch f. */
function team(refFormat, setUp = ":") {
  const box = new Sandbox().clone(refFormat);
  box.sh(`
    ${setUp}
    gitguard install-hook
    git checkout -qb f
    echo first >first
    git add first
    git commit -qm first
    git push -qu origin f
    git clone -q -b f ~/origin.git ~/laptop
    git clone -q -b f -c user.name=Sam -c user.email=sam@x ~/origin.git ~/sam
    git clone -q -b f -c user.name=Lee -c user.email=lee@x ~/origin.git ~/lee`);
  return { box, startAgain: box.save() };
}

/** Returns a function that gives the team for a ref format, as it was at the start. */
export function teams(setUp) {
  const made = new Map();
  return (refFormat) => {
    if (!made.has(refFormat)) made.set(refFormat, team(refFormat, setUp));
    const { box, startAgain } = made.get(refFormat);
    startAgain();
    return box;
  };
}

export const COPY_THE_CLONE = "cd ~/work; cp -r r copy; rm -rf r; mv copy r; cd r";
