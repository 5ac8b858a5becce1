import { readdirSync } from "node:fs";
import { expect, inject, test } from "vitest";
import { CHECKOUT, Sandbox } from "#support/sandbox.ts";

const SOURCE =
  "bin src docs scripts build.mjs package.json package-lock.json tsconfig.json .gitignore README.md LICENSE";
/** npm needs its own settings to reach the registry. Git still sees only the temporary HOME. */
const NPM_SETTING = /^(npm_config_(userconfig|cache|registry)|NODE_EXTRA_CA_CERTS|(https?|no)_proxy)$/i;
const env = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => NPM_SETTING.test(name))),
  npm_config_prefer_offline: "true",
  npm_config_audit: "false",
};

test.for([10, 11])("npm %i installs the tarball, and a plain git URL", { timeout: 600_000 }, (major) => {
  const box = new Sandbox().clone().repo("source");
  box.sh(`
    for file in ${SOURCE}; do cp -R "${CHECKOUT}/$file" .; done
    git add .
    git commit -qm source`);
  box.cd(".").sh(`npm install --prefix npm npm@${major}`, { env });
  const tarball = readdirSync(inject("prefix")).find((name) => name.endsWith(".tgz"));
  const sources = { packed: `${inject("prefix")}/${tarball}`, cloned: "git+file://$HOME/source" };
  for (const [prefix, source] of Object.entries(sources))
    box.sh(`PATH=~/npm/node_modules/.bin:$PATH; npm install -g --prefix ~/${prefix} "${source}"`, { env });
  box.sh("rm -rf source");
  // --verify needs a dependency that is not bundled.
  for (const prefix of Object.keys(sources))
    expect(box.run(`~/${prefix}/bin/gitguard -C work/r doctor --verify`).stdout).toMatch(/^ok +commit.*\nok +push/);
});
