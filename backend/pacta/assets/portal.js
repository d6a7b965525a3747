// @ts-check
// Keeps a page up to date. Everything else in the portal works without a script.

/** @type {EventSource | undefined} */
let source;
/** The markup that the server last sent, to tell a real change from a repeat. */
let shown = document.querySelector("main")?.innerHTML;
let typed = false;
let fetching = false;
let again = false;

/** @param {ParentNode} root @returns {HTMLElement[]} */
function focusable(root) {
  return [...root.querySelectorAll("a[href], button, summary, input, select, textarea, [tabindex]")].map(
    (element) => /** @type {HTMLElement} */ (element),
  );
}

/** @param {Element} element @returns {string} */
function identity(element) {
  return `${element.tagName} ${element.id} ${element.getAttribute("href") ?? ""} ${element.textContent?.slice(0, 80) ?? ""}`;
}

/** Swaps the content, and keeps what is unfolded, scrolled and focused. @param {HTMLElement} main @param {HTMLElement} fresh @returns {void} */
function swap(main, fresh) {
  const focused = document.activeElement && main.contains(document.activeElement) ? identity(document.activeElement) : "";
  const unfolded = new Set([...main.querySelectorAll("details[open] > summary")].map(identity));
  const scrolled = [...main.querySelectorAll(".scroll")].map((box) => [box.scrollLeft, box.scrollTop]);
  main.replaceChildren(...fresh.childNodes);
  for (const summary of main.querySelectorAll("details > summary")) {
    if (unfolded.has(identity(summary))) summary.parentElement?.setAttribute("open", "");
  }
  main.querySelectorAll(".scroll").forEach((box, index) => box.scrollTo(scrolled[index]?.[0] ?? 0, scrolled[index]?.[1] ?? 0));
  focusable(main).find((element) => identity(element) === focused)?.focus({ preventScroll: true });
}

/** Every drawing of a form has a new idempotency key, which is no change. @param {string | undefined} markup @returns {string | undefined} */
function essence(markup) {
  return markup?.replace(/<input[^>]*type="hidden"[^>]*>/g, "");
}

/** @returns {Promise<void>} */
async function refresh() {
  const main = document.querySelector("main");
  const response = await fetch(location.href);
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html").querySelector("main");
  if (!main || !fresh || !response.ok || essence(fresh.innerHTML) === essence(shown)) return;
  const news = document.getElementById("news");
  if (typed) {
    // What somebody is typing is never thrown away.
    if (news) news.textContent = "This has changed since you began. Reload to see how.";
    return;
  }
  shown = fresh.innerHTML;
  swap(main, fresh);
}

/** @returns {Promise<void>} */
async function onSignal() {
  again = true;
  if (fetching) return;
  fetching = true;
  while (again) {
    again = false;
    // A failed fetch needs no handling: the stream reconnects and signals again.
    await refresh().catch(() => undefined);
  }
  fetching = false;
}

/** A browser has few connections to one server, so a hidden tab gives its own up. @returns {void} */
function listen() {
  const url = document.querySelector("main")?.dataset.live;
  source?.close();
  if (!url || document.hidden) return;
  source = new EventSource(url);
  source.addEventListener("message", () => void onSignal());
}

document.addEventListener("input", () => (typed = true));
document.addEventListener("visibilitychange", listen);
addEventListener("pagehide", () => source?.close());
addEventListener("pageshow", listen);
listen();
