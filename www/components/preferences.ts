// Small things worth remembering. Losing them does no harm, so blocked storage is passed over in silence.

type Lifetime = "browser" | "tab";

const storage = (lifetime: Lifetime) => (lifetime === "tab" ? sessionStorage : localStorage);

export function recall(name: string, lifetime: Lifetime = "browser"): string | undefined {
  try {
    return storage(lifetime).getItem(`unweave.${name}`) ?? undefined;
  } catch {
    return undefined;
  }
}

export function remember(name: string, value: string, lifetime: Lifetime = "browser"): void {
  try {
    storage(lifetime).setItem(`unweave.${name}`, value);
  } catch {
    // The preference then lasts as long as the page.
  }
}
