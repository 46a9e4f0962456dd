import type { Command } from "../command.js";
import { trainCommand } from "./train.js";

export const COMMANDS: Command[] = [trainCommand];
