/** The items up to the first that is `enough`, and all the items again, those included. */
export async function lookAhead<T>(
  items: AsyncIterable<T>,
  enough: (item: T) => boolean,
): Promise<[T[], AsyncIterable<T>]> {
  const iterator = items[Symbol.asyncIterator]();
  const held: T[] = [];
  for (let next = await iterator.next(); !next.done; next = await iterator.next()) {
    held.push(next.value);
    if (enough(next.value)) break;
  }
  async function* again(): AsyncGenerator<T, void> {
    while (held.length > 0) yield held.shift()!;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return [[...held], again()];
}
