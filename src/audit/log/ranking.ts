/** Map.groupBy, which Node 20 lacks. */
export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) rowFor(groups, keyOf(item), () => []).push(item);
  return groups;
}

/** The row under the key, which is made if there is none. */
export function rowFor<Key, Row>(rows: Map<Key, Row>, key: Key, make: () => NoInfer<Row>): Row {
  const row = rows.get(key) ?? make();
  rows.set(key, row);
  return row;
}

/** The `count` rows that score highest. Each further score settles the ties of those before it. */
export function top<Row>(rows: Iterable<Row>, count: number, ...scores: ((row: Row) => number)[]): Row[] {
  return [...rows].sort((a, b) => scores.reduce((order, score) => order || score(b) - score(a), 0)).slice(0, count);
}
