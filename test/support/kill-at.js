// Preloaded into the command: it dies by SIGKILL just before its KILL_AT-th change to the files below KILL_BELOW.
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";

let changes = 0;
for (const name of ["writeFile", "rename", "rm", "rmdir"]) {
  const original = fs.promises[name];
  fs.promises[name] = (path, ...rest) => {
    const counts = String(path).startsWith(process.env.KILL_BELOW);
    if (counts && ++changes === Number(process.env.KILL_AT)) process.kill(process.pid, "SIGKILL");
    return original(path, ...rest);
  };
}
syncBuiltinESMExports();
