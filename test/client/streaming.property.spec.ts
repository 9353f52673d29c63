import fc from 'fast-check';
import { createJsendClient } from 'nestjs-jsend/client';

const SETTINGS = { seed: 11, numRuns: 200 };

const text = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.constantFrom('\n', '\r\n', '\u2028', '\ufeff', '€😀'),
);
const data = fc.oneof(text, fc.jsonValue({ maxDepth: 2, stringUnit: 'binary' }));
const failure = {
  code: fc.oneof(text, fc.nat(600)),
  statusCode: fc.integer({ min: 400, max: 599 }),
  message: text,
};
const item = fc.oneof(
  fc.record({ status: fc.constant('success'), data }),
  fc.record({ status: fc.constant('fail'), data, ...failure, retryAfter: fc.nat() }),
  fc.record({ status: fc.constant('error'), ...failure }),
);

/** Items, the order in which they end, and the sizes of the chunks in which their bytes come. */
const batches = fc.array(item, { minLength: 1, maxLength: 8 }).chain((items) =>
  fc.record({
    items: fc.constant(items),
    order: fc.shuffledSubarray([...items.keys()], { minLength: items.length }),
    sizes: fc.array(fc.oneof(fc.constant(1), fc.integer({ min: 1, max: 300 })), { minLength: 1 }),
  }),
);

const toLines = ({ items, order }) =>
  order.map((index) => Buffer.from(`${JSON.stringify({ ...items[index], index })}\n`));

function streamOf(bytes, sizes, error) {
  let offset = 0;
  let count = 0;
  const pull = (controller) => {
    if (offset >= bytes.length) return error ? controller.error(error) : controller.close();
    const start = offset;
    offset += sizes[count % sizes.length];
    count++;
    controller.enqueue(bytes.subarray(start, offset));
  };
  // With no queue, an error discards no chunk.
  return new Response(new ReadableStream({ pull }, { highWaterMark: 0 }), {
    headers: { 'content-type': 'application/jsonl' },
  });
}

function outcomesOf(items, response) {
  const { S } = createJsendClient({
    baseUrl: '',
    stream: true,
    fetch: async () => response,
  }).actions;
  return Promise.all(
    items.map(() =>
      S.a().then(
        (value) => ({ value }),
        ({ name, message, statusCode, code, data, body }) => ({
          name,
          message,
          statusCode,
          code,
          data,
          body,
        }),
      ),
    ),
  );
}

const buffered = (items) => outcomesOf(items, Response.json({ status: 'success', data: items }));

it('gives each call the same outcome, streamed or buffered, however the bytes are split', () =>
  fc.assert(
    fc.asyncProperty(batches, async (batch) => {
      const stream = streamOf(Buffer.concat(toLines(batch)), batch.sizes);
      expect(await outcomesOf(batch.items, stream)).toEqual(await buffered(batch.items));
    }),
    SETTINGS,
  ));

it('rejects just the calls whose items had not come, wherever the stream is cut', () =>
  fc.assert(
    fc.asyncProperty(batches, fc.nat(), fc.boolean(), async (batch, position, isReset) => {
      const lines = toLines(batch);
      const bytes = Buffer.concat(lines);
      const cut = position % bytes.length;
      const expected = await buffered(batch.items);
      let end = 0;
      for (const [place, index] of batch.order.entries()) {
        end += lines[place].length;
        // An item is whole without its line's end.
        if (end - 1 > cut)
          expected[index] = expect.objectContaining({ name: 'JsendTransportError' });
      }
      const stream = streamOf(bytes.subarray(0, cut), batch.sizes, isReset && new Error('Reset'));
      expect(await outcomesOf(batch.items, stream)).toEqual(expected);
    }),
    SETTINGS,
  ));
