const unique = (values) => [...new Set(values)];

function cellOf(tests) {
  const ran = tests.filter(({ status }) => status === 'passed' || status === 'failed');
  const passed = ran.filter(({ status }) => status === 'passed');
  if (ran.length === 0) return '-';
  return `${passed.length}/${ran.length}${passed.length < ran.length ? ' FAILED' : ''}`;
}

function markdown(rows) {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows
    .toSpliced(
      1,
      0,
      widths.map((width) => '-'.repeat(width)),
    )
    .map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`)
    .join('\n');
}

function tableOf(stack, tests) {
  const setups = unique(tests.map(({ setup }) => setup));
  const rows = unique(tests.map(({ title }) => title)).map((title) => [
    title,
    ...setups.map((setup) =>
      cellOf(tests.filter((test) => test.title === title && test.setup === setup)),
    ),
  ]);
  return markdown([[stack, ...setups], ...rows]);
}

/** From Jest's JSON report, a table for each stack. A cell counts the variants that passed. */
export function resultsTables({ testResults }) {
  const tests = testResults
    .flatMap(({ assertionResults }) => assertionResults)
    .map(({ ancestorTitles: [stack, setup], title, status }) => ({ stack, setup, title, status }))
    .filter(({ setup }) => setup !== undefined);
  return unique(tests.map(({ stack }) => stack))
    .sort()
    .map((stack) =>
      tableOf(
        stack,
        tests.filter((test) => test.stack === stack),
      ),
    )
    .join('\n\n');
}
