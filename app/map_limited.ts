/** Maps with at most `limit` calls under way, and keeps the order. */
export async function mapLimited<T, R>(
  items: readonly T[],
  limit: number,
  map: (item: T) => Promise<R>,
): Promise<R[]> {
  const results: R[] = [];
  const queue = items.entries();
  await Promise.all(Array.from({ length: limit }, async () => {
    for (const [at, item] of queue) results[at] = await map(item);
  }));
  return results;
}
