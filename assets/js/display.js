// Language, theme and screen: chosen by the address, else remembered, else taken from the browser.
(({ state }) => {
  const REMEMBERED = ["language", "theme"];
  const query = new URLSearchParams(location.search);
  const narrow = matchMedia("(max-width: 900px)");

  function remembered(name, value) {
    try {
      if (value !== undefined) localStorage.setItem(`bionomic.${name}`, value);
      return localStorage.getItem(`bionomic.${name}`);
    } catch {
      return null; // storage may be blocked, as in a frame
    }
  }

  function hasWebGL() {
    const context = document.createElement("canvas").getContext("webgl");
    context?.getExtension("WEBGL_lose_context")?.loseContext();
    return Boolean(context);
  }

  const systemTheme = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  state.display = {
    language: query.get("lang") ?? remembered("language"),
    languages: navigator.languages,
    theme: query.get("theme") ?? remembered("theme") ?? systemTheme,
    projector: query.get("projector") === "1",
    embed: query.get("embed") === "1",
    view: query.get("view"), // the one plot that is embedded
    parameters: query.get("sliders") === "1", // in a lesson, all of them are out
    webgl: hasWebGL(),
    narrow: narrow.matches,
  };
  narrow.addEventListener("change", () => bionomic.set("display.narrow", narrow.matches));

  function show() {
    const root = document.documentElement;
    root.lang = state.language;
    root.dataset.theme = state.display.theme === "dark" ? "dark" : "light";
    root.classList.toggle("projector", state.display.projector);
    root.classList.toggle("embed", state.display.embed);
    root.classList.toggle("sliders", query.get("sliders") === "1");
  }
  show();

  bionomic.showDisplay = (changed) => {
    if (REMEMBERED.includes(changed)) {
      remembered(changed, state.display[changed]);
      // An address that names the old choice would bring it back at the next reload.
      const address = new URL(location.href);
      const key = changed === "language" ? "lang" : changed;
      if (address.searchParams.has(key)) address.searchParams.set(key, state.display[changed]);
      history.replaceState(null, "", address);
    }
    if (changed === "projector") {
      // The address holds it, so that it lasts through a reload but not into another day's work.
      const address = new URL(location.href);
      if (state.display.projector) address.searchParams.set("projector", "1");
      else address.searchParams.delete("projector");
      history.replaceState(null, "", address);
    }
    show();
  };
})(bionomic);
