import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

/** Like `run` of the workspace, but lets another project use the second core meanwhile. */
export async function runAsync(cwd, command, ...args) {
  try {
    const { stdout, stderr } = await promisify(execFile)(command, args, { cwd });
    return stdout + stderr;
  } catch (error) {
    error.message += error.stdout ?? '';
    throw error;
  }
}
