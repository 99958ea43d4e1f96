import type { Resource } from "../../core/resource";

/** What is known of something now. With neither field, it is on its way. */
export interface Known<T> {
  value?: T;
  problem?: string;
}

/** Drops a resource's old answer once it fails, so that it cannot pass for the present. */
export function known<T, U>({ data, error }: Pick<Resource<T>, "data" | "error">, pick: (data: T) => U): Known<U> {
  if (error) return { problem: error.message };
  return data === undefined ? {} : { value: pick(data) };
}

export function byName<T extends { name: string }>({ spacecraft }: { spacecraft: T[] }): Map<string, T> {
  return new Map(spacecraft.map((entry) => [entry.name, entry]));
}
