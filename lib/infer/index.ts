#!/usr/bin/env node
import { runCommand } from './command.js';

runCommand(process.argv.slice(2)).then(
  (exitCode) => (process.exitCode = exitCode),
  (error: unknown) => {
    // Exit code 1 means that the file is out of date, so a crash must not end with it.
    console.error(error);
    process.exitCode = 2;
  },
);
