// Keeps a whole copy of each version of the site, and answers from it when the network does not.
//
// Versions never mix, because a page names its scripts and modules by their hashes. A page comes from the network if
// it can, so a new version shows at the next load. This worker does not hurry to replace its predecessor: the older
// copies are deleted only when it becomes active, which is when no tab that may need them is left.

/** Set by the build: the site's files with their hashes, and a hash of them all. */
declare const SITE: { version: string; files: Record<string, string> };

interface LastingEvent {
  waitUntil(work: Promise<unknown>): void;
}

interface FetchEvent {
  request: Request;
  respondWith(response: Promise<Response>): void;
}

/** TypeScript cannot have the types of pages and of workers in one project. */
declare const self: {
  registration: { scope: string };
  clients: { claim(): Promise<void> };
  addEventListener(type: "install" | "activate", listener: (event: LastingEvent) => void): void;
  addEventListener(type: "fetch", listener: (event: FetchEvent) => void): void;
};

/** How long a page may take before the copy stands in, as on a network that leads nowhere. */
const PATIENCE_MS = 4000;

const { scope } = self.registration;
/** Other sites of this origin have their own caches. */
const PREFIX = `unweave ${scope} `;
const OWN = PREFIX + SITE.version;

const isPage = (path: string) => path.endsWith(".html");
const isHashed = (path: string) => path.startsWith("assets/");

/** The oldest first. */
const listCopies = async () => (await caches.keys()).filter((name) => name.startsWith(PREFIX));

/** Throws if the file is of another version, as in the middle of an upload. */
async function download(path: string, integrity: string): Promise<Response> {
  // Some hosts add to pages, so a page is known by the files that it names.
  const response = await fetch(scope + path, isPage(path) ? { cache: "no-cache" } : { cache: "no-cache", integrity });
  const body = await response.blob();
  const named = isPage(path) ? ((await body.text()).match(/(?<="\.\/)assets\/[^"]+/g) ?? [""]) : [];
  if (!response.ok || !named.every((name) => name in SITE.files)) throw new Error(`${path} is not of this version`);
  // A response that was redirected could not answer a navigation.
  return new Response(body, { headers: response.headers });
}

async function copySite() {
  const downloads = Object.entries(SITE.files).map(async ([path, hash]) => ({
    path,
    response: await download(path, hash),
  }));
  const files = await Promise.all(downloads);
  // After a return to an earlier version, its copy must count as the newest.
  await caches.delete(OWN);
  const copy = await caches.open(OWN);
  // The pages go in last, so that a copy that has a page has all that the page needs.
  for (const arePages of [false, true]) {
    const some = files.filter(({ path }) => isPage(path) === arePages);
    await Promise.all(some.map(({ path, response }) => copy.put(scope + path, response)));
  }
}

async function deleteOlderCopies() {
  const copies = await listCopies();
  await Promise.all(copies.slice(0, Math.max(copies.indexOf(OWN), 0)).map((name) => caches.delete(name)));
}

async function fromNewestCopy(path: string): Promise<Response | undefined> {
  for (const cacheName of (await listCopies()).reverse()) {
    const response = await caches.match(scope + path, { cacheName, ignoreVary: true });
    if (response) return response;
  }
  return undefined;
}

async function fromCopyFirst(request: Request, path: string): Promise<Response> {
  return (await fromNewestCopy(path).catch(() => undefined)) ?? fetch(request);
}

async function fromNetworkFirst(request: Request, path: string): Promise<Response> {
  const fresh = fetch(request);
  const late = new Promise<undefined>((resolve) => setTimeout(resolve, PATIENCE_MS));
  const response = await Promise.race([fresh, late]).catch(() => undefined);
  if (response && response.status < 500) return response;
  return (await fromNewestCopy(path).catch(() => undefined)) ?? fresh;
}

self.addEventListener("install", (event) => event.waitUntil(copySite()));
self.addEventListener("activate", (event) => event.waitUntil(Promise.all([deleteOlderCopies(), self.clients.claim()])));
self.addEventListener("fetch", (event) => {
  const { request } = event;
  if (request.method !== "GET" || !request.url.startsWith(scope)) return;
  const asked = request.url.slice(scope.length).replace(/[?#].*/s, "") || "index.html";
  // Some hosts drop the ending from a page's address.
  const path = [asked, `${asked}.html`].find((each) => Object.hasOwn(SITE.files, each));
  if (isHashed(asked)) event.respondWith(fromCopyFirst(request, asked));
  else if (path) event.respondWith(fromNetworkFirst(request, path));
});

export {};
