// Loading Plotly when a view first needs it, and keeping text from being read as its markup.

let loading = null;

export function loadPlotly() {
  loading ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: "page/plotly.js" });
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => {
      script.remove();
      loading = null;
      reject(new Error("The plotting script could not be loaded. Trying again…"));
    };
    document.head.append(script);
  });
  return loading;
}

/** Plotly reads tags and entities in every label. */
export function asPlotlyText(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}
