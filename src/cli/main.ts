#!/usr/bin/env node
import { run } from "./run.js";

process.exitCode = await run(process);
