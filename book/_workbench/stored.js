// The reader's code outside the editor: in the browser's storage, and in a link. Numerics describes both
// formats. A later version must still read them.

const VERSION = 1;
const MARK = "#workbench=";
const LONGEST_LINK = 16_000; // characters after the mark
const LONGEST_CODE = 100_000; // bytes, once unpacked

const TOO_LONG = "This link is too long to open. Ask its sender for the downloaded script instead.";
const DAMAGED = "This link is damaged, perhaps cut short on its way. Ask its sender for it again.";
const NEWER = "This link is from a later edition of the book. Open it there.";

/** @param {string} name of a program */
const keyOf = (name) => `memagg-workbench/${VERSION}/${name}`;

/**
 * @param {string} name
 * @returns {string | null}
 */
export function savedEdits(name) {
  try {
    return localStorage.getItem(keyOf(name));
  } catch {
    return null;
  }
}

/**
 * @param {string} name
 * @param {string | null} code null if there are no edits
 * @returns {boolean} false if the browser refuses
 */
export function saveEdits(name, code) {
  try {
    if (code === null) localStorage.removeItem(keyOf(name));
    else localStorage.setItem(keyOf(name), code);
    return true;
  } catch {
    return false;
  }
}

/**
 * This page's address, with the code in it.
 * @param {string} code
 */
export async function linkTo(code) {
  const text = new Blob([code]);
  const stream = text.stream().pipeThrough(new CompressionStream("gzip"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const letters = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  const packed = btoa(letters).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  const payload = `${VERSION}.${packed}`;
  if (text.size > LONGEST_CODE || payload.length > LONGEST_LINK) {
    throw new Error("This code is too long for a link. Download the script, and send that.");
  }
  return location.href.replace(/[?#].*/, "") + MARK + payload;
}

/**
 * Unpack a piece at a time, since a short link can hold megabytes.
 * @param {string} packed
 * @returns {Promise<string | null>} null if it is too long
 */
async function unpacked(packed) {
  const letters = atob(packed.replaceAll("-", "+").replaceAll("_", "/"));
  const bytes = Uint8Array.from(letters, (letter) => letter.charCodeAt(0));
  const reader = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")).getReader();
  const decoder = new TextDecoder("utf-8", { fatal: true });
  let code = "";
  let size = 0;
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    size += piece.value.length;
    if (size > LONGEST_CODE) return null;
    code += decoder.decode(piece.value, { stream: true });
  }
  return code + decoder.decode();
}

export const hasLink = () => location.hash.startsWith(MARK);

/** The code in this page's address, and a name under which to save edits to it. Throws a refusal. */
export async function readLink() {
  const payload = location.hash.slice(MARK.length);
  if (payload.length > LONGEST_LINK) throw new Error(TOO_LONG);
  const [, version, packed] = payload.match(/^([1-9]\d*)\.([\w-]+)$/) ?? [];
  if (!packed) throw new Error(DAMAGED);
  if (Number(version) > VERSION) throw new Error(NEWER);
  const code = await unpacked(packed).catch(() => {
    throw new Error(DAMAGED);
  });
  if (code === null) throw new Error(TOO_LONG);
  return { code, name: `link/${packed.slice(-12)}` }; // gzip ends in the code's checksum and length
}
