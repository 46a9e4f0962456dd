import { bundle } from "../../scripts/build.js";

/** Tests run the built command, so every run starts with a build. */
export async function setup() {
  await bundle();
}
