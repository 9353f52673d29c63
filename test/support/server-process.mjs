import { spawn } from 'node:child_process';
import { once } from 'node:events';

const running = new Set();
process.on('exit', () => running.forEach((child) => child.kill()));

/** Runs a Node program that prints its loopback URL, and waits for that. It ends with this process. */
export async function startServer(args, { cwd, env, node = process.execPath, ipc = false } = {}) {
  const child = spawn(node, args, {
    cwd,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'inherit', ...(ipc ? ['ipc'] : [])],
  });
  running.add(child);
  const exited = once(child, 'exit').finally(() => running.delete(child));
  const url = await new Promise((resolve, reject) => {
    let output = '';
    child.stdout.on('data', (chunk) => {
      output += chunk;
      const [found] = /http:\/\/127\.0\.0\.1:\d+(?=\D)/.exec(output) ?? [];
      if (found) resolve(found);
    });
    exited.then(([code]) => reject(new Error(`node ${args.join(' ')} ended with code ${code}`)));
  });
  return {
    url,
    pid: child.pid,
    child,
    stop: () => {
      child.kill();
      return exited;
    },
  };
}
