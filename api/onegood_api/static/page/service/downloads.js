// Saves an answer as a file. A plain link could not send the key, which must stay out of URLs.

import { h } from "../parts/dom.js";
import { connected, request } from "./requests.js";

const KEPT_MILLISECONDS = 60_000; // a browser may read the file well after the click

export async function download(path, query, fileName) {
  const response = await request(path, { query });
  const href = URL.createObjectURL(await connected(response.blob()));
  h("a", { href, download: fileName }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEPT_MILLISECONDS);
}
