import type { AdminApi, Listing } from '../../../client';
import { client } from './session';

export function admin(): AdminApi {
  return client().admin;
}

/** For lists that admins write by hand, and so are short. */
export async function everyItem<Item>(listing: Listing<Item>): Promise<Item[]> {
  const items: Item[] = [];
  for await (const item of listing.all({ limit: 1000 })) items.push(item);
  return items;
}
