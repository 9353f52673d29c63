export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** A promise that a test resolves, to put events in order without timing them. */
export function gate() {
  let open;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return { open, opened };
}

export async function until(condition) {
  for (let tries = 0; !(await condition()); tries++) {
    if (tries === 1000) throw new Error(`Never became true: ${condition}`);
    await sleep(5);
  }
}
