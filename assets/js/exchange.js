// Talks to the server: one request in flight, the latest edits winning, and nothing lost if it goes away.
// `body[data-state]` is "busy", "waiting" (for a job), "offline" or "idle".
(({ state, notify, isLocal }) => {
  const TIMEOUT_MS = 60000;
  const REST_MS = 300;
  const RETRY_MS = [300, 1000, 2000, 3000];
  const OPENING_KEYS = ["model", "preset", "tab", "lesson", "step"]; // of an address written by hand
  const client = crypto.getRandomValues(new Uint32Array(4)).join("-");
  const orders = { cancel: new Set(), retry: new Set(), wanted: {} };
  let marks = {}; // of the parts that the page has
  let sending = 0; // how many of the edits the request in flight carries
  let inFlight = false;
  let dirty = false;
  let failures = 0;
  let drawing = 0;
  let lastMove = -Infinity; // of a slider, or the reply to it
  let held = false; // whether a pointer is down on a slider
  let timer = null;
  let linkTimer = null;
  let awaited = null; // the jobs under way, for as long as nothing else could change the page

  function showActivity() {
    const busy = inFlight || dirty || drawing > 0;
    document.body.dataset.state = state.offline ? "offline" : busy ? "busy" : timer ? "waiting" : "idle";
  }

  function refresh() {
    awaited = null;
    poll();
  }

  function poll() {
    if (!dirty && !inFlight) queueMicrotask(exchange);
    dirty = true;
    showActivity();
  }

  function store(path, value) {
    const [root, ...keys] = path.split(".");
    const written = (held, [key, ...rest]) => {
      const copy = Array.isArray(held) ? [...held] : { ...held };
      copy[key] = rest.length ? written(copy[key], rest) : value;
      return copy;
    };
    state[root] = written(state[root], keys);
    if (root === "display") bionomic.showDisplay(keys[0]);
  }

  // An edit is {path, value}, {path, text} or {action, value}. A refusal is shown at its `field`.
  function send(edit) {
    const { [edit.field ?? ""]: _, "": __, ...others } = state.rejected;
    state.rejected = others;
    lastMove = edit.moving ? performance.now() : -Infinity;
    if (!edit.action && isLocal(edit.path)) {
      store(edit.path, "text" in edit ? edit.text : edit.value);
    } else {
      const last = state.edits.length > sending ? state.edits.at(-1) : null;
      const replaces = last?.field && last.field === edit.field;
      state.edits = [...state.edits.slice(0, replaces ? -1 : undefined), edit];
    }
    notify();
    refresh();
  }

  function page() {
    // Only the tabs that this request can show are sent their local values, which may hold a whole file.
    const tabs = [state.scenario?.tab, bionomic.valueAt("tab")];
    const local = Object.fromEntries(Object.entries(state.local).filter(([tab]) => tabs.includes(tab)));
    return { client, scenario: state.scenario, display: state.display, local };
  }

  async function exchange() {
    clearTimeout(timer);
    [timer, dirty, inFlight, sending] = [null, false, true, state.edits.length];
    const { wanted, cancel, retry } = orders;
    const request = { ...page(), edits: state.edits, have: marks, cancel: [...cancel], retry: [...retry] };
    request.watched = Object.keys(state.jobs).filter((name) => !state.jobs[name].deferred);
    request.wanted = { ...wanted };
    request.awaited = awaited;
    const reply = await post(request);
    let wait = reply?.poll;
    state.offline = !reply;
    if (reply) {
      failures = 0;
      request.cancel.forEach((name) => cancel.delete(name));
      request.retry.forEach((name) => retry.delete(name));
      state.edits = state.edits.slice(sending);
      if (reply.refused) refuse(reply.refused);
      else if (reply.progress) state.jobs = { ...state.jobs, ...reply.progress };
      else accept(reply, request);
      if (!reply.progress) awaited = dirty ? null : reply.awaited;
    } else {
      wait = RETRY_MS[Math.min(failures++, RETRY_MS.length - 1)];
    }
    [inFlight, sending] = [false, 0];
    notify();
    if (dirty && reply) exchange();
    else if (wait) [timer, dirty] = [setTimeout(poll, wait), false];
    showActivity();
  }

  // The reply, or null if asking again may help.
  async function post(request) {
    const { requests_pathname_prefix: prefix } = JSON.parse(
      document.getElementById("_dash-config").textContent,
    );
    try {
      const response = await fetch(`${prefix}_view`, {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body: JSON.stringify(request, (_, value) => value?.toWellFormed?.() ?? value),
        signal: AbortSignal.timeout(TIMEOUT_MS),
      });
      if (response.ok) return await response.json();
      return response.status > 500 || response.status === 429 ? null : { refused: response.status };
    } catch {
      return null;
    }
  }

  function refuse(status) {
    if (status === 413) state.local = { ...state.local, [state.scenario?.tab]: {} };
    state.problem = {
      text: bionomic.word(status === 413 ? "tooLarge" : "failed") || `HTTP ${status}`,
      retry: true,
    };
    state.jobs = {};
  }

  function accept(reply, request) {
    const { scenario, link, language, jobs, errors, problem } = reply;
    const moved = link !== state.link;
    // A refusal describes text that is still in its box, and a change from elsewhere may replace that text.
    const replaced = moved && request.edits.some((edit) => edit.action);
    Object.assign(state, { scenario, link, language, jobs, errors, problem });
    state.rejected = { ...(replaced ? {} : state.rejected), ...reply.rejected };
    for (const [tab, values] of Object.entries(reply.kept)) {
      // A tab that a link led to was drawn without its local values. They stand, and it is drawn again.
      if (state.local[tab] && !request.local[tab]) continue;
      for (const [name, value] of Object.entries(values)) store(`local.${tab}.${name}`, value);
    }
    if (state.local[scenario.tab] && !request.local[scenario.tab]) dirty = true;
    for (const [id, wish] of Object.entries(request.wanted)) {
      if (wish === "csv" && orders.wanted[id] === "csv") delete orders.wanted[id];
    }
    bionomic.showDisplay();
    if (request.edits.at(-1)?.moving) lastMove = performance.now();
    holdVerdict(request.edits.every((edit) => edit.moving));
    keepingFocus(() => showParts(reply.parts));
    for (const file of reply.downloads) {
      const bytes = Uint8Array.from(atob(file.base64), (letter) => letter.charCodeAt(0));
      save(new Blob([bytes], { type: file.type }), file.name);
    }
    if (location.hash !== `#${link}`) {
      // Browsers limit how often the address may change, and a drag would pass that limit.
      clearTimeout(linkTimer);
      if (request.edits.some((edit) => edit.moving)) linkTimer = setTimeout(showLink, 200);
      else showLink();
    }
  }

  const showLink = () => history.replaceState(null, "", bionomic.address());

  function fill(name, children) {
    const id = name.slice(name.indexOf(":") + 1);
    if (!dash_component_api.getLayout(id)) return false;
    dash_clientside.set_props(id, { children });
    return true;
  }

  // The verdict is shorter while a slider moves, and the plots below it must not jump.
  function holdVerdict(hold) {
    const { style, offsetHeight } = document.getElementById("verdict");
    style.minHeight = hold ? `${offsetHeight}px` : "";
  }

  // A control that is rebuilt under the keyboard gets its focus back.
  function keepingFocus(rebuild) {
    const path = document.activeElement?.closest("[data-path]")?.dataset.path;
    rebuild();
    if (!path) return;
    setTimeout(() => {
      const field = document.querySelector(`[data-path="${CSS.escape(path)}"]`);
      const control =
        field?.querySelector("input:checked") ?? field?.querySelector("select, input, textarea");
      if (document.activeElement === document.body) control?.focus({ preventScroll: true });
    });
  }

  function showParts(sent) {
    const parts = {};
    const gone = Object.keys(marks).filter((name) => !(name in sent) && /^(panel|put):/.test(name));
    marks = {};
    gone.forEach((name) => fill(name, null));
    for (const [name, [mark, ...content]] of Object.entries(sent)) {
      if (name.startsWith("panel:")) {
        // Its own id makes React build it afresh, and not reuse the controls that stood there.
        const props = { id: `${name}:${mark}`, className: "panel-content", children: content[0] };
        const wrapped = content[0] == null ? null : { namespace: "dash_html_components", type: "Div", props };
        if (content.length && !fill(name, wrapped)) continue;
      } else if (name.startsWith("put:")) {
        if (content.length && !fill(name, content[0])) continue;
      } else {
        parts[name] = content.length ? content[0] : state.parts[name];
      }
      marks[name] = mark;
    }
    state.parts = parts;
  }

  function save(blob, name) {
    const href = URL.createObjectURL(blob);
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }

  function openAddress() {
    const query = Object.fromEntries(new URLSearchParams(location.search));
    if (location.hash.length > 1) send({ action: "link", value: location.hash });
    else if (OPENING_KEYS.some((key) => query[key])) send({ action: "query", value: query });
    else refresh();
  }

  // Draws nothing. It is mounted with the skeleton, which the first reply needs to fill.
  function FirstRequest() {
    React.useEffect(() => {
      openAddress();
      addEventListener("hashchange", openAddress);
    }, []);
    return null;
  }

  addEventListener("pointerdown", ({ target }) => (held = target.matches(".number-field [type=range]")), true);
  for (const end of ["pointerup", "pointercancel", "contextmenu"]) addEventListener(end, () => (held = false), true);
  addEventListener("blur", () => (held = false));

  Object.assign(bionomic_widgets, { FirstRequest });
  Object.assign(bionomic, {
    send,
    refresh,
    save,
    set: (path, value) => send({ path, value }),
    act: (action, value) => send({ action, value }),
    address() {
      const address = new URL(location.href);
      for (const key of OPENING_KEYS) address.searchParams.delete(key);
      address.hash = state.link;
      return address.href;
    },
    orderJob(order, name) {
      orders[order].add(name);
      refresh();
    },
    // `wish` is "csv", "table", or null once the table is closed.
    wantData(plot, wish) {
      if (wish) orders.wanted[plot] = wish;
      else delete orders.wanted[plot];
      if (wish) refresh();
    },
    isDrawing: () => drawing > 0,
    isDragging: () =>
      held || performance.now() - lastMove < REST_MS || state.edits.some((edit) => edit.moving),
    async whileDrawing(work) {
      drawing += 1;
      showActivity();
      try {
        await work();
      } finally {
        drawing -= 1;
        showActivity();
      }
    },
  });
})(bionomic);
