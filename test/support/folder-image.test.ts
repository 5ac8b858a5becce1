import { expect, test } from "vitest";
import { Sandbox } from "./sandbox.ts";

test("a saved HOME comes back with its names, bytes, links, modes and times", () => {
  const box = new Sandbox();
  box.sh(`
    mkdir -p a/b empty
    echo one > a/b/same-size
    echo x > gone
    echo x > run
    chmod 755 run
    ln -s a link
    touch -t 200102030405 a/b/same-size a
    cp -p a/b/same-size ../model`);
  const describe = () =>
    box.sh(`
      ls -lAR . | grep -v ^total
      cat a/b/same-size
      find a -prune ! -newer ../model
      readlink link`);
  const before = describe();
  const restore = box.save();
  box.sh(`
    echo two > a/b/same-size
    touch -r ../model a/b/same-size
    chmod 644 run
    rm gone link
    ln -s run link
    rmdir empty
    touch empty a/new
    mkdir -p more/inside`);
  expect(describe()).not.toBe(before);
  restore();
  expect(describe()).toBe(before);
});
