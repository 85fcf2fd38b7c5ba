// Fetches the OpenAPI document, asking for a key if the server wants one, and shows it.
// The key stays in memory, and travels only in the Authorization header.

const form = document.getElementById("sign-in");
const field = document.getElementById("key");
const trouble = document.getElementById("trouble");

// A header holds bytes, and the server compares those of UTF-8.
const asBytes = (text) => String.fromCharCode(...new TextEncoder().encode(text));

async function load(key) {
  const headers = key ? { Authorization: `Bearer ${key}` } : {};
  const response = await fetch("openapi.json", { headers });
  if (response.status === 401) {
    form.hidden = false;
    field.select();
    trouble.textContent = key ? "The server does not know this key." : "";
    return;
  }
  const body = await response.json();
  if (!response.ok) throw new Error(body.detail);
  form.remove();
  trouble.textContent = "";
  show(body, key);
}

function show(spec, key) {
  const ui = SwaggerUIBundle({
    // Calls go where the page came from, which may be a path behind a proxy.
    spec: { ...spec, servers: [{ url: new URL(".", location).href.slice(0, -1) }] },
    dom_id: "#reference",
    deepLinking: true,
    defaultModelsExpandDepth: 0,
    validatorUrl: null,
    onComplete: () => key && ui.preauthorizeApiKey("key", key),
  });
}

function report(error) {
  trouble.textContent = `Cannot load the API's description: ${error.message}`;
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  load(asBytes(field.value.trim())).catch(report);
});
load("").catch(report);
