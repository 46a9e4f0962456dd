import type { Command } from "../command.js";
import { modelsCommand } from "./models.js";
import { trainCommand } from "./train.js";

export const COMMANDS: Command[] = [trainCommand, modelsCommand];
