// The API key: asked for when the service wants one, kept for this tab, and sent only in a header.

const STORED_AS = "forebay-key";
const dialog = document.getElementById("key-dialog");
const forget = document.getElementById("forget-key");
const [input, refusal] = [dialog.querySelector("input"), dialog.querySelector(".refusal")];

let key = stored((storage) => storage.getItem(STORED_AS));
let asking = null;

export function currentKey() {
  return key;
}

/** Resolves once there is another key to try than the one that was refused. */
export function replaceKey(refused) {
  if (key !== refused) return Promise.resolve();
  asking ??= new Promise((resolve) => {
    refusal.textContent = refused ? "That key was not accepted." : "";
    input.value = "";
    dialog.querySelector("form").onsubmit = (event) => {
      event.preventDefault();
      keep(input.value.trim());
      input.value = "";
      asking = null;
      dialog.close();
      resolve();
    };
    dialog.showModal();
  });
  return asking;
}

/** A header holds bytes, and the service compares them with the key's UTF-8. */
export function authorization(key) {
  const bytes = new TextEncoder().encode(key.replace(/[\x00-\x1f]/g, ""));
  return `Bearer ${Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")}`;
}

function keep(newKey) {
  key = newKey;
  stored((storage) => (key ? storage.setItem(STORED_AS, key) : storage.removeItem(STORED_AS)));
  forget.hidden = !key;
}

function stored(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null; // Storage is switched off: the key lasts until a reload.
  }
}

forget.hidden = !key;
forget.addEventListener("click", () => {
  keep(null);
  location.reload();
});
// Nothing works without a key, so Escape does not dismiss the question.
dialog.addEventListener("close", () => asking && !dialog.open && dialog.showModal());
