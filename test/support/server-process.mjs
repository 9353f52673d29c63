import { spawn } from 'node:child_process';
import { once } from 'node:events';

/** Runs a Node program that prints its loopback URL, and waits for that. It ends with this process. */
export async function startServer(args, { cwd, env, node = process.execPath, ipc = false } = {}) {
  const child = spawn(node, args, {
    cwd,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'inherit', ...(ipc ? ['ipc'] : [])],
  });
  const kill = () => child.kill();
  process.on('exit', kill);
  const exited = once(child, 'exit').finally(() => process.off('exit', kill));
  const url = await new Promise((resolve, reject) => {
    let output = '';
    child.stdout.on('data', (chunk) => {
      const [found] = /http:\/\/127\.0\.0\.1:\d+(?=\D)/.exec((output += chunk)) ?? [];
      if (found) resolve(found);
    });
    exited.then(([code]) => reject(new Error(`node ${args.join(' ')} ended with code ${code}`)));
  });
  return { url, pid: child.pid, child, stop: () => (kill(), exited) };
}
