// Past this share of its core, the load's own speed may be what is measured.
const BUSY_LOAD = 0.9;

export function markdownTable(head, rows) {
  const widths = head.map((_title, at) =>
    Math.max(...[head, ...rows].map((row) => row[at].length)),
  );
  return [head, widths.map((width) => '-'.repeat(width)), ...rows]
    .map((row) => `| ${row.map((cell, at) => cell.padEnd(widths[at])).join(' | ')} |`)
    .join('\n');
}

function quantile(values, share) {
  const sorted = values.toSorted((a, b) => a - b);
  const at = (sorted.length - 1) * share;
  return sorted[Math.floor(at)] * (1 - (at % 1)) + sorted[Math.ceil(at)] * (at % 1);
}

const median = (values) => quantile(values, 0.5);
const ratiosOf = (pairs) => pairs.map(([first, second]) => first.rate / second.rate);
const digits = (ratio) => ratio.toFixed(ratio < 10 ? 2 : 1);

function formatRatio(pairs) {
  if (!pairs) return '';
  if (pairs.length === 0) return 'wrong answer';
  const [low, middle, high] = [0.25, 0.5, 0.75].map((at) => digits(quantile(ratiosOf(pairs), at)));
  return `${middle} (${low}–${high})`;
}

function formatTarget({ target }, pairs) {
  if (!target) return '';
  if (!pairs?.length) return digits(target);
  return `${digits(target)}, ${median(ratiosOf(pairs)) >= target ? 'met' : '**missed**'}`;
}

function formatCase(name, samples) {
  if (samples.length === 0) return name;
  const medianOf = (key) => median(samples.map((sample) => sample[key]));
  if ('bytes' in samples[0]) return `${name} ${Math.round(medianOf('bytes') / 1000)} kB`;
  if ('instructions' in samples[0]) {
    const counts = samples.map(({ instructions }) => Math.round(instructions).toLocaleString('en'));
    const unsettled = samples.every(({ isSettled }) => isSettled) ? '' : ' (not settled)';
    return `${name} ${counts.join(' / ')} instructions${unsettled}`;
  }
  const warning = medianOf('loadShare') > BUSY_LOAD ? ' (the load was at its limit)' : '';
  return `${name} ${Math.round(medianOf('perSecond'))}/s${warning}`;
}

/** One platform's rows, with each case's own requests a second, or kilobytes or instructions a request. */
export function detailTable(results) {
  const rows = [...results].map(([{ cases }, pairs]) => [
    ...cases.map((name, side) =>
      formatCase(
        name,
        pairs.map((pair) => pair[side]),
      ),
    ),
    formatRatio(pairs),
  ]);
  return markdownTable(['case', 'compared with', 'ratio'], rows);
}

/** Every row, with a column for each platform. `judged` holds the results that targets apply to. */
export function summaryTable(rows, resultsByTitle, judged) {
  const cellsOf = (row) => [
    row.work,
    row.baseline,
    formatTarget(row, judged?.get(row)),
    ...Object.values(resultsByTitle).map((results) => formatRatio(results.get(row))),
  ];
  const head = ['work', 'compared with', 'target', ...Object.keys(resultsByTitle)];
  return markdownTable(head, rows.map(cellsOf));
}
