// Loaded before each server. It does nothing until the benchmark asks.
import { Session } from 'node:inspector/promises';
import { GCProfiler, getHeapSpaceStatistics, getHeapStatistics } from 'node:v8';

const heapSize = () => getHeapStatistics().used_heap_size;

/** Each starts a recording, and gives the function that ends it. */
const recorders = {
  async cpu() {
    const session = new Session();
    session.connect();
    await session.post('Profiler.enable');
    await session.post('Profiler.setSamplingInterval', { interval: 250 });
    await session.post('Profiler.start');
    return async () => {
      const { profile } = await session.post('Profiler.stop');
      session.disconnect();
      return profile;
    };
  },
  allocation() {
    const profiler = new GCProfiler();
    profiler.start();
    const before = heapSize();
    return () => {
      const growth = heapSize() - before;
      const freed = profiler
        .stop()
        .statistics.map(
          ({ beforeGC, afterGC }) =>
            beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize,
        );
      return freed.reduce((sum, bytes) => sum + bytes, growth);
    };
  },
};

/** Needs `--expose-gc`. */
function collect(type) {
  // Node 20 takes any argument to mean a minor collection.
  if (type === 'minor') globalThis.gc({ type });
  else globalThis.gc();
  const old = getHeapSpaceStatistics().filter((space) => !space.space_name.startsWith('new_'));
  return { oldBytes: old.reduce((sum, space) => sum + space.space_used_size, 0) };
}

let stop;
process.on('message', async (command) => {
  if (command === 'stop') return process.send(await stop());
  if (command === 'minor' || command === 'major') return process.send(collect(command));
  stop = await recorders[command]();
  process.send('started');
});
process.on('disconnect', () => process.exit());
