// A Plotly figure in a card. It shows only what the last reply drew, so never another scenario's plot.
(({ h, state, useWatch, word, classes }, widgets) => {
  const CONFIG = {
    displayModeBar: false,
    showSendToCloud: false,
    showTips: false,
    typesetMath: false,
    doubleClick: false,
  };
  const BOX_SHAPE = 0.87; // a 3D box's width over the plot's height
  const LABELS_PX = 130; // beside it
  const LOOK_MS = 50;

  const plotlyLoaded = new Promise((resolve, reject) => {
    if (window.Plotly) return resolve();
    const script = document.getElementById("plotly-script");
    script.addEventListener("load", resolve);
    return script.addEventListener("error", reject);
  });

  // A map names its cells once, and not once a cell.
  const labelled = new WeakMap();
  function withLabels(trace) {
    const labels = trace.meta?.labels;
    if (labels && !labelled.has(trace)) {
      labelled.set(trace, { ...trace, text: trace.z.map((row) => row.map((cell) => labels[cell])) });
    }
    return labelled.get(trace) ?? trace;
  }

  function combined(figure, overlay) {
    const { height: _, ...layout } = figure.layout; // the card sets the size
    for (const key of ["shapes", "annotations"]) {
      layout[key] = [...(layout[key] ?? []), ...(overlay?.layout?.[key] ?? [])];
    }
    return { data: [...figure.data.map(withLabels), ...(overlay?.data ?? [])], layout };
  }

  // A 3D box is scaled to the plot's height, so in a narrow plot the camera must stand further back.
  const standOff = (width, height) => Math.max(1, (BOX_SHAPE * height) / Math.max(width - LABELS_PX, 100));
  const movedBack = ({ eye, ...camera }, factor) => ({
    ...camera,
    eye: { x: eye.x * factor, y: eye.y * factor, z: eye.z * factor },
  });

  async function resize(node) {
    // The words below a plot change its height at every step of a drag.
    while (bionomic.isDragging()) await new Promise((resolve) => setTimeout(resolve, LOOK_MS));
    const { width, height, scene } = node._fullLayout ?? {};
    const changed = Math.abs(width - node.clientWidth) > 1 || Math.abs(height - node.clientHeight) > 1;
    if (!changed || !node.clientWidth) return;
    const factor = standOff(node.clientWidth, node.clientHeight) / standOff(width, height);
    const camera = scene?._scene && { "scene.camera": movedBack(scene._scene.getCamera(), factor) };
    await Plotly.relayout(node, { autosize: true, ...camera });
    // A legend that now takes fewer rows is left where the old margin put it, over the plot.
    const y = node.layout?.legend?.y;
    if (!scene && node._fullLayout?.showlegend && y !== undefined) Plotly.relayout(node, { "legend.y": y });
  }

  async function drawWhole(node, { data, layout: given }, latest) {
    const layout = structuredClone(given); // Plotly writes the user's zoom into it
    layout.datarevision = performance.now(); // it does not know of the marks that were moved
    const scene = node._fullLayout?.scene?._scene;
    // Plotly notes the camera only when a drag ends with a mouse.
    if (scene && layout.scene && layout.uirevision === node.layout.uirevision) {
      layout.scene.camera = scene.getCamera();
    } else if (layout.scene?.camera) {
      layout.scene.camera = movedBack(layout.scene.camera, standOff(node.clientWidth, node.clientHeight));
    }
    const fresh = !node._fullLayout;
    await Plotly.react(node, { data, layout, config: CONFIG });
    if (fresh) listenForZoom(node, latest);
  }

  // Draws the latest figure that it was given, and skips those that were overtaken.
  function painter(name, node, latest) {
    let painting = false;
    let next = null; // [figure, overlay, afresh]
    let figureShown = null;
    let shown = null; // with its overlay, and as it was drawn
    let wake = () => {};
    const isMoving = () => Boolean(state.overlays?.[name]) || bionomic.isDragging();

    // Whether the sliders came to rest before another figure did.
    async function rests() {
      const waiting = next;
      while (next === waiting && bionomic.isDragging()) {
        await new Promise((resolve) => setTimeout((wake = resolve), LOOK_MS));
      }
      return next === waiting && node.isConnected;
    }

    // Returns whether what it drew is exact.
    async function draw(wanted) {
      const hasty = shown && !wanted.layout.scene && !shown.layout.scene && isMoving();
      const moved = hasty && (await bionomic.moveMarks(node, shown, wanted));
      shown = moved || (hasty ? bionomic.withRoom(shown, wanted) : wanted);
      if (!moved) await drawWhole(node, shown, latest);
      return !hasty;
    }

    async function paint() {
      await plotlyLoaded;
      while (next && node.isConnected) {
        // A whole 3D scene is rebuilt to move its overlay, which would hold up the flat plots in a drag.
        if (shown?.layout.scene && next[0] === figureShown && !(await rests())) continue;
        const [figure, overlay, afresh] = next;
        [next, figureShown] = [null, figure];
        if (afresh || !figure) {
          Plotly.purge(node);
          shown = null;
        }
        const exact = !figure || (await draw(combined(figure, overlay)));
        node.dispatchEvent(new CustomEvent("bionomic:drawn", { bubbles: true }));
        if (!exact && !next && (await rests()) && !state.overlays?.[name]) next = [figure, overlay];
      }
    }
    return async (...wanted) => {
      next = wanted;
      wake();
      if (painting) return;
      painting = true;
      await bionomic.whileDrawing(paint).finally(() => (painting = false));
    };
  }

  function listenForZoom(node, latest) {
    node.on("plotly_relayout", (change) => {
      if (
        !latest.current.onZoom ||
        node._fullLayout.scene ||
        !Object.keys(change).some((key) => key.includes(".range["))
      )
        return;
      const span = (axis) => axis.range.map((end) => (axis.type === "log" ? 10 ** end : end));
      bionomic.act(latest.current.onZoom, {
        x: span(node._fullLayout.xaxis),
        y: span(node._fullLayout.yaxis),
      });
    });
  }

  // In place of `:has(.embedded)`, which would have every redraw restyle the whole tab. Returns the undoing.
  function markHolders(node) {
    const holders = [];
    for (let at = node.closest(".plot").parentElement; at?.closest("#tab"); at = at.parentElement) {
      holders.push(at);
    }
    const mark = (on) => holders.forEach((holder) => holder.toggleAttribute("data-embeds", on));
    mark(true);
    return () => mark(false);
  }

  function Menu({ title, items, disabled }) {
    const [open, setOpen] = React.useState(false);
    const opener = React.useRef();
    const onBlur = (event) => event.currentTarget.contains(event.relatedTarget) || setOpen(false);
    function close() {
      setOpen(false);
      opener.current.focus();
    }
    const item = ([label, act]) =>
      h(
        "button",
        { key: label, onMouseDown: (event) => event.preventDefault(), onClick: () => [close(), act()] },
        label,
      );
    const name = {
      "aria-label": `${word("export")}: ${title}`,
      title: word("export"),
      "aria-expanded": open,
    };
    return h(
      "div",
      { className: "menu", onBlur, onKeyDown: (event) => event.key === "Escape" && close() },
      h(
        "button",
        {
          className: "button button-quiet button-icon",
          ref: opener,
          disabled,
          ...name,
          onClick: () => setOpen(!open),
        },
        h(widgets.Icon, { name: "download" }),
      ),
      open && h("div", { className: "menu-items" }, items.map(item)),
    );
  }

  function Plot({
    name,
    title,
    height,
    jobs,
    onClick,
    onZoom,
    hint,
    terms,
    quiet,
    optional,
    children: [tools, footer],
  }) {
    const [figure, summary, table] = ["figure", "summary", "table"].map((part) =>
      useWatch(() => state.parts[`${part}:${name}`]),
    );
    const overlay = useWatch(() => state.overlays?.[name] ?? state.parts[`overlay:${name}`]);
    const embedded = state.display.embed && state.display.view === name;
    const awaited = useWatch(() =>
      ["model", "solvers", ...jobs].some((job) => /running|busy/.test(state.jobs[job]?.state)),
    );
    const stale = useWatch(() => state.offline) || !figure;
    const [tabled, setTabled] = React.useState(false);
    const [broken, setBroken] = React.useState(false);
    const canvas = React.useRef();
    const paint = React.useRef();
    const latest = React.useRef();
    latest.current = { onClick, onZoom, resetView };

    React.useLayoutEffect(() => {
      const node = canvas.current;
      paint.current = painter(name, node, latest);
      const observer = new ResizeObserver(() => resize(node));
      observer.observe(node);
      bionomic.listenForClicks(node, {
        onClick: (place) => latest.current.onClick && bionomic.act(latest.current.onClick, place),
        onDoubleClick: () => latest.current.resetView(),
      });
      // The wheel scrolls the page. With Ctrl, which is also how a pinch arrives, it zooms a 3D view.
      node.addEventListener("wheel", (event) => event.ctrlKey || event.stopPropagation(), {
        capture: true,
        passive: true,
      });
      return () => {
        observer.disconnect();
        bionomic.wantData(name, null);
        window.Plotly?.purge(node);
      };
    }, []);
    React.useLayoutEffect(() => (embedded ? markHolders(canvas.current) : undefined), [embedded]);
    React.useLayoutEffect(() => {
      // While its successor is calculated, the old figure stays as a ghost, which is calmer than a blank.
      if (!figure && (awaited || !canvas.current._fullLayout)) return;
      paint.current(figure, overlay).then(
        () => setBroken(false),
        () => setBroken(true),
      );
    }, [figure, overlay, !figure && awaited]);

    const picture = (format) => () =>
      Plotly.downloadImage(canvas.current, {
        format,
        filename: `bionomic-${name}`,
        scale: format === "png" ? 2 : 1,
      });
    function showTable(shown) {
      setTabled(shown);
      bionomic.wantData(name, shown ? "table" : null);
    }
    function resetView() {
      if (onZoom) bionomic.act(onZoom, null);
      paint.current(figure, overlay, true);
    }
    const items = [
      [word("png"), picture("png")],
      [word("svg"), picture("svg")],
      [word("csv"), () => [setTabled(false), bionomic.wantData(name, "csv")]],
      [word("table"), () => showTable(true)],
    ];
    const tool = (label, icon, act) =>
      h(widgets.Button, { label, icon, onClick: act, look: "quiet", hideLabel: true, disabled: stale });
    return h(
      "section",
      {
        className: classes("card", "plot", stale && "stale", onClick && "clickable", embedded && "embedded"),
        id: `plot-${name}`,
        hidden: optional && !figure && !(awaited && canvas.current?._fullLayout),
      },
      h(
        "div",
        { className: "card-head" },
        h("h2", null, title),
        tools,
        h(
          "div",
          { className: "plot-actions" },
          tool(`${word("resetView")}: ${title}`, "reset", resetView),
          h(Menu, { title, items, disabled: stale }),
        ),
      ),
      h(
        "div",
        { className: "plot-area", style: { "--height": `${figure?.layout.height ?? height}px` } },
        h("div", {
          className: "plot-canvas",
          ref: canvas,
          role: "img",
          "aria-label": `${title}. ${summary ?? ""}`,
        }),
        !quiet && h(widgets.JobStatus, { names: jobs }),
      ),
      broken && h("p", { className: "note note-error", role: "alert" }, word("undrawn")),
      hint &&
        h(
          "p",
          { className: "hint" },
          hint,
          terms.map((term) => h(widgets.Tip, { key: term.text, ...term })),
        ),
      footer,
      tabled &&
        h(
          "div",
          { className: "plot-table" },
          h(
            "div",
            { className: "card-head" },
            h("p", null, summary),
            tool(word("close"), "close", () => showTable(false)),
          ),
          table && h(widgets.Table, { label: title, ...table }),
        ),
    );
  }

  Object.assign(widgets, { Plot });
})(bionomic, bionomic_widgets);
