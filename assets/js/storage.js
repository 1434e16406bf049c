// Keeps a model's draft and the user's tables through a reload, in this browser tab's own storage.
(({ h, state, subscribe, notify, useWatch }, widgets) => {
  const TABS = ["model", "data"];
  const PAUSE_MS = 300;
  const keyOf = (tab) => `bionomic.local.${tab}:${location.pathname}`;
  const saved = {};
  let failed = {};
  let timer = null;

  function restore(tab) {
    try {
      const held = JSON.parse(sessionStorage.getItem(keyOf(tab)));
      if (held?.constructor === Object) state.local[tab] = saved[tab] = held;
    } catch {
      // Storage is switched off, or holds something else: the tab starts empty.
    }
  }

  function save(tab) {
    saved[tab] = state.local[tab];
    // What was drawn from the tables is large, and is drawn again from them.
    const entries = Object.entries(saved[tab] ?? {}).filter(([name, value]) => name !== "drawn" && value != null);
    let fits = true;
    try {
      sessionStorage.removeItem(keyOf(tab)); // or an older copy would come back in place of one too large
      if (entries.length) sessionStorage.setItem(keyOf(tab), JSON.stringify(Object.fromEntries(entries)));
    } catch {
      fits = false;
    }
    if (Boolean(failed[tab]) === fits) {
      failed = { ...failed, [tab]: !fits };
      notify();
    }
  }

  const changed = () => TABS.filter((tab) => state.local[tab] !== saved[tab]);
  function saveChanges() {
    timer = null;
    changed().forEach(save);
  }

  TABS.forEach(restore);
  subscribe(() => {
    if (changed().length) timer ??= setTimeout(saveChanges, PAUSE_MS);
  });
  addEventListener("pagehide", () => {
    document.activeElement?.blur(); // A box hands over its last letters as it loses the focus.
    saveChanges();
  });

  // Says whether a tab's work will outlast a reload.
  widgets.Kept = ({ tab, kept, lost }) => h("p", { className: "hint" }, useWatch(() => failed[tab]) ? lost : kept);
})(bionomic, bionomic_widgets);
