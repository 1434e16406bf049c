// While a slider moves, a flat plot keeps its axes and legend, and only its lines and marks are redrawn.
// That takes half the time, and is calmer. The exact figure follows once the slider rests.
(() => {
  const LEAST_FILLED = 0.3; // of an axis, before it is drawn anew
  const ROOM = 0.5; // of an axis, added where it has to grow
  const PATIENCE_MS = 500;
  const MARKS = ["shapes", "annotations"];
  const FOLLOWING_THE_RANGE = ["range", "dtick", "exponentformat", "minorloglabels"];
  const MOVING_IN_A_TRACE = ["x", "y", "text", "customdata", "hovertemplate", "hovertext"];
  const MOVING_IN_A_MARK = ["x", "y", "x0", "x1", "y0", "y1", "path", "ay", "text"];
  const AT_ONCE = { mode: "immediate", transition: { duration: 0 }, frame: { duration: 0, redraw: false } };

  const without = (object, keys) =>
    Object.fromEntries(Object.entries(object).filter(([key]) => !keys.includes(key)));
  const same = (one, other) => one === other || JSON.stringify(one) === JSON.stringify(other);
  const axesOf = (layout) => Object.keys(layout).filter((key) => /^[xy]axis/.test(key));
  const isScatter = (trace) => (trace.type ?? "scatter") === "scatter";
  const lookOf = (trace) => (isScatter(trace) ? without(trace, MOVING_IN_A_TRACE) : trace);
  const markOf = (mark) => without(mark, MOVING_IN_A_MARK);

  function frameOf(layout) {
    const axes = axesOf(layout).map((key) => [key, without(layout[key], FOLLOWING_THE_RANGE)]);
    const marks = MARKS.map((key) => [key, layout[key].map(markOf)]);
    return { ...layout, ...Object.fromEntries([...axes, ...marks]), uirevision: null };
  }

  function holds(held, wanted) {
    if (!held || !wanted) return !held && !wanted;
    const filled = (wanted[1] - wanted[0]) / (held[1] - held[0]);
    return held[0] <= wanted[0] && wanted[1] <= held[1] && filled >= LEAST_FILLED;
  }

  const keepsFrame = (shown, wanted) =>
    shown.data.length === wanted.data.length &&
    same(frameOf(shown.layout), frameOf(wanted.layout)) &&
    axesOf(wanted.layout).every((key) => holds(shown.layout[key].range, wanted.layout[key].range)) &&
    wanted.data.every((trace, k) => same(lookOf(trace), lookOf(shown.data[k])));

  // From a mark's coordinate to pixels. On a log axis, shapes are placed by value and labels by logarithm.
  function pixels({ _fullLayout: layout }, letter, reference = letter, convert = "d2p") {
    const { l, t, w, h } = layout._size;
    if (reference === "paper") return (share) => (letter === "x" ? l + share * w : t + (1 - share) * h);
    const axis = layout[reference.replace(letter, `${letter}axis`)];
    return axis && ((value) => axis._offset + axis[convert](value));
  }

  // Plotly would redraw the whole plot to move one shape or label. These two say whether they could do it.
  function moveShape(node, index, { type, x0, x1, y0, y1, path, xref, yref }) {
    const element = node.querySelector(`.shapelayer [data-index="${index}"] path`);
    const [across, up] = [pixels(node, "x", xref), pixels(node, "y", yref)];
    const outline = {
      path,
      line: `M${x0},${y0}L${x1},${y1}`,
      rect: `M${x0},${y0}L${x1},${y0}L${x1},${y1}L${x0},${y1}Z`,
    }[type];
    if (!element || !outline || !across || !up) return false;
    const placed = (_, x, y) => `${across(Number(x))},${up(Number(y))}`;
    element.setAttribute("d", outline.replace(/([-+.\de]+),([-+.\de]+)/g, placed));
    return true;
  }

  function moveLabel(node, index, label) {
    const [element, drawn] = [node.querySelector(`.annotation[data-index="${index}"]`), node.layout.annotations[index]];
    const [across, up] = [pixels(node, "x", label.xref, "r2p"), pixels(node, "y", label.yref, "r2p")];
    if (!element || !across || !up) return false;
    const [box, text] = [element.querySelector("rect.bg"), element.querySelector("text")];
    let stretch = 0;
    if (label.text !== drawn.text || "width" in box.dataset) {
      if (/[<&]/.test(label.text + drawn.text)) return false;
      box.dataset.width ??= box.getAttribute("width");
      text.dataset.width ??= text.getComputedTextLength();
      text.textContent = label.text;
      stretch = text.getComputedTextLength() - text.dataset.width;
      box.setAttribute("width", Number(box.dataset.width) + stretch);
      box.setAttribute("transform", `translate(${-stretch / 2})`);
    }
    const anchoring = ({ left: 0.5, right: -0.5 }[label.xanchor] ?? 0) * stretch;
    const [right, down] = [across(label.x) - across(drawn.x) + anchoring, up(label.y) - up(drawn.y)];
    element.setAttribute("transform", `translate(${right},${down})`);
    return true;
  }

  Object.assign(bionomic, {
    // Returns what is then shown, or null if `wanted` needs a whole redraw.
    async moveMarks(node, shown, wanted) {
      const { shapes, annotations } = wanted.layout;
      const moved = (key, move) =>
        wanted.layout[key].every((mark, k) => same(mark, shown.layout[key][k]) || move(node, k, mark));
      if (!keepsFrame(shown, wanted) || !moved("shapes", moveShape) || !moved("annotations", moveLabel)) return null;
      if (wanted.data.some((trace, k) => !same(trace, shown.data[k]))) {
        // Only in an animation does Plotly redraw the traces alone.
        node.data = wanted.data.map((trace, k) => ({ ...trace, visible: node.data[k].visible }));
        const animation = Plotly.animate(node, { data: node.data.map(() => ({})) }, AT_ONCE);
        // It never ends if the plot is removed meanwhile.
        await Promise.race([animation.catch(() => {}), new Promise((resolve) => setTimeout(resolve, PATIENCE_MS))]);
      }
      return { data: wanted.data, layout: { ...shown.layout, shapes, annotations } };
    },

    // An axis that has grown will probably grow further.
    withRoom(shown, wanted) {
      const layout = { ...wanted.layout };
      for (const key of axesOf(layout)) {
        const [held, range] = [shown.layout[key]?.range, layout[key].range];
        if (!held || !range || shown.layout[key].type !== layout[key].type) continue;
        const room = ROOM * (range[1] - range[0]);
        const wider = [range[0] - (range[0] < held[0]) * room, range[1] + (range[1] > held[1]) * room];
        layout[key] = { ...layout[key], range: holds(held, range) ? held : wider };
      }
      return { ...wanted, layout };
    },
  });
})();
