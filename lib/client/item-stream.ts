import type { BatchItem } from '../batch/wire.js';
import { isJsend } from '../core/wire.js';

export const JSON_LINES = 'application/jsonl';

/** Called for each item of a streamed batch, with the index of its call. */
export type OnItem = (index: number, item: BatchItem, headers: Headers) => void;

/**
 * Reads a streamed batch to its end. A malformed line is skipped, so other calls get their items.
 */
export async function readItems(response: Response, onItem: OnItem): Promise<void> {
  let unfinished = '';
  const take = (text: string): void => {
    // Only the new text is searched, so a long line is not scanned again for each of its chunks.
    const lines = text.split('\n');
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() as string;
    for (const line of lines) {
      try {
        const { index, ...item } = JSON.parse(line) as Record<string, unknown>;
        if (typeof index === 'number' && isJsend(item)) onItem(index, item, response.headers);
      } catch {
        // The call that this line was for is rejected when the stream ends.
      }
    }
  };

  try {
    // React Native's fetch has no streams, and node-fetch has only Node's, so the body is read
    // whole.
    if (!response.body?.getReader || typeof TextDecoder === 'undefined') {
      return take(await response.text());
    }
    const reader = response.body.getReader() as ReadableStreamDefaultReader<Uint8Array>;
    const decoder = new TextDecoder();
    while (true) {
      const chunk = await reader.read();
      if (chunk.done) return;
      take(decoder.decode(chunk.value, { stream: true }));
    }
  } finally {
    // The last line may lack its newline. If it parses, it is complete.
    take('\n');
  }
}
