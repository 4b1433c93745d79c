// A place to drop or choose one file.

import { button, fill, h } from "../lib/dom.js";
import { significant } from "../lib/format.js";

const SEVERAL = "Give one file here. CSV tables, or a folder of them, go into one zip file first.";

/** `element.file` is what was chosen, or null. It fires "change"; `element.take(files)` chooses for it. */
export function fileDrop(title, hint, size = "small") {
  const input = h("input.unseen", { type: "file", "aria-label": title });
  const text = h("span.note", { "aria-live": "polite" });
  const remove = button("Remove", () => (take([]), input.focus()), { class: "link", "aria-label": `Remove: ${title}` });
  const element = h(`div.drop.${size}`, h("label", input, h("strong", title), text), remove);

  async function take(files) {
    let trouble = files.length > 1 && SEVERAL;
    element.file = null;
    if (files.length === 1) {
      // A copy: the browser would refuse to send a file that was saved again since it was chosen.
      const content = await files[0].arrayBuffer().catch(() => null);
      if (content) element.file = new File([content], files[0].name);
      else trouble = `${files[0].name} could not be read. ${SEVERAL}`;
    }
    const { file } = element;
    fill(text, file ? [h("b", file.name), ` ${significant(file.size / 1000, 2)} kB`] : trouble ? h("b.refusal", trouble) : hint);
    element.classList.toggle("filled", Boolean(file));
    remove.hidden = !file;
    // So that choosing the same file again, after mending it, is noticed.
    input.value = "";
    element.dispatchEvent(new Event("change", { bubbles: true }));
  }

  input.addEventListener("change", (event) => {
    event.stopPropagation();
    if (input.files.length) take([...input.files]);
  });
  element.addEventListener("dragover", () => element.classList.add("over"));
  element.addEventListener("dragleave", () => element.classList.remove("over"));
  element.addEventListener("drop", ({ dataTransfer }) => {
    element.classList.remove("over");
    if (dataTransfer.files.length) take([...dataTransfer.files]);
  });
  take([]);
  return Object.assign(element, { take });
}
