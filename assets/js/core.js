// The page's state, and how components watch it. Dash loads scripts by name, so this one precedes its users.
window.bionomic_widgets = {};
window.bionomic = (() => {
  const listeners = new Set();
  const state = {
    scenario: null, // the last one that the server accepted
    local: {}, // by tab
    display: {},
    edits: [], // not yet answered, oldest first
    parts: {}, // what the server drew, by name
    overlays: undefined, // by plot: the frame of an animation, which stands in for the overlay that was drawn
    jobs: {},
    rejected: {}, // edits that were refused, by field
    errors: {}, // what the last reply found wrong with local values, by path
    problem: null,
    offline: false,
    language: "en",
    link: "",
  };

  const notify = () => listeners.forEach((listener) => listener());
  function subscribe(listener) {
    listeners.add(listener);
    return () => listeners.delete(listener);
  }
  const isLocal = (path) => /^(local|display)\./.test(path);

  // The value at a path, as the user last set it, even if the server has yet to confirm it.
  function valueAt(path) {
    const edit = state.edits.findLast((each) => each.path === path && "value" in each);
    if (edit) return edit.value;
    return path.split(".").reduce((held, key) => held?.[key], isLocal(path) ? state : state.scenario);
  }

  return {
    state,
    notify,
    subscribe,
    isLocal,
    valueAt,
    h: React.createElement,
    // `read` must return something that stays identical while it is unchanged.
    useWatch: (read) => React.useSyncExternalStore(subscribe, read),
    word: (key) => state.parts["data:words"]?.[key] ?? "",
    classes: (...names) => names.filter(Boolean).join(" "),
  };
})();
