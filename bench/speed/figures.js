const ROUNDS = 5;

function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/**
 * Measures two things turn about, so that whatever else the machine does meets both. It gives the median of each
 * figure, and the median and range of the rounds' ratios of rates.
 */
async function turnAbout(first, second) {
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) rounds.push([await first(), await second()]);
  const medians = (side) =>
    Object.fromEntries(
      Object.keys(rounds[0][side]).map((name) => [name, median(rounds.map((round) => round[side][name]))]),
    );
  const ratios = rounds.map(([a, b]) => a.rate / b.rate);
  const ratio = `${median(ratios).toFixed(2)} (${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)})`;
  return { first: medians(0), second: medians(1), ratio };
}

function describe({ rate, p50, p99 }) {
  return `${Math.round(rate)}/s, p50 ${p50.toFixed(2)} ms, p99 ${p99.toFixed(2)} ms`;
}

function printTable(heads, rows) {
  console.log(['', ...[heads, heads.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`)].join('\n'));
}

module.exports = { describe, median, printTable, turnAbout };
