import { defineCommand } from "../../command.ts";
import { exportAll, importAll } from "./portable.ts";
import { remove } from "./remove.ts";
import { add, edit } from "./save.ts";
import { list, show } from "./show.ts";
import { use } from "./use.ts";

export const profile = defineCommand({
  name: "profile",
  about: "give each folder or remote its own identity",
  examples: ["profile add corp ~/corp-repo"],
  commands: [add, list, show, edit, remove, use, exportAll, importAll],
});
