// Controls bound to a path. app/components/controls.py describes their properties.
(({ h, state, useWatch, valueAt, word, classes }, widgets) => {
  const SLIDER_STEPS = 400;
  const LONGEST_SHOWN = 12;
  const TYPING_PAUSE_MS = 500;

  const useValue = (path, fallback) => useWatch(() => valueAt(path)) ?? fallback;
  const useError = (path) => useWatch(() => state.rejected[path] ?? state.errors[path]);
  const change = ({ path, action }, edit) => bionomic.send({ path, action, field: path, ...edit });
  const problem = (id, error) =>
    error && h("p", { id: `${id}-error`, className: "field-error", role: "alert" }, error);
  const described = (id, error) => ({
    "aria-invalid": Boolean(error),
    "aria-describedby": error ? `${id}-error` : undefined,
  });

  // Every digit, in the shortest form that can be typed back.
  function written(value, percent) {
    if (typeof value !== "number") return value ?? "";
    const shown = percent ? Number((value * 100).toPrecision(14)) : value;
    const size = Math.abs(shown);
    const text =
      size && (size < 1e-3 || size >= 1e9) ? shown.toExponential().replace("+", "") : String(shown);
    return (0.5).toLocaleString(state.language).includes(",") ? text.replace(".", ",") : text;
  }

  function Slider({ field, value, name }) {
    const { low, high, log } = field.slider;
    const scale = log ? Math.log : Number;
    const steps = field.whole && !log ? Math.min(SLIDER_STEPS, Math.round(high - low)) : SLIDER_STEPS;
    const fraction = (scale(Number(value)) - scale(low)) / (scale(high) - scale(low));
    const position = Math.round(Math.min(1, Math.max(0, fraction || 0)) * steps);

    // As round a number as still lands on this step.
    function valueOf(step) {
      const at = (k) => (log ? low * (high / low) ** (k / steps) : low + ((high - low) * k) / steps);
      const unit = 10 ** Math.floor(Math.log10((at(step + 1) - at(step)) * 0.9));
      const grain = field.whole ? Math.max(1, unit) : unit;
      const rounded = Number((Math.round(at(step) / grain) * grain).toPrecision(12));
      return Math.min(high, Math.max(low, rounded));
    }
    return h("input", {
      type: "range",
      min: 0,
      max: steps,
      value: position,
      style: { "--filled": `${(100 * position) / steps}%` },
      "aria-label": `${name}, ${word("slider")}`,
      "aria-valuetext": `${written(value, field.percent)} ${field.unit}`,
      onChange: (event) => change(field, { value: valueOf(Number(event.target.value)), moving: true }),
    });
  }

  function NumberField(field) {
    const { path, label, symbol, unit, help, percent, offset, reset } = field;
    const id = React.useId();
    const value = useValue(path, field.fallback);
    const error = useError(path);
    const asked = useWatch(() => state.edits.some((edit) => edit.path === path));
    const [typed, setTyped] = React.useState(null); // {text, sent}, until it is accepted or overtaken
    React.useEffect(() => {
      if (typed?.sent && !asked && !error) setTyped(null);
    }, [typed, asked, error]);
    React.useEffect(() => setTyped((old) => (old?.sent ? null : old)), [value]);

    function commit() {
      if (!typed || typed.sent) return;
      const emptied = field.optional && !typed.text.trim();
      change(field, emptied ? { value: null } : { text: typed.text, name: label, percent, offset });
      setTyped({ ...typed, sent: true });
    }
    const text = typed?.text ?? written(offset && typeof value === "number" ? value + offset : value, percent);
    // A box too narrow for every digit would hide the exponent, so until it has the focus it shows fewer.
    const long = !typed && typeof value === "number" && text.length > LONGEST_SHOWN;
    const short = long ? `≈${written(Number(value.toPrecision(6)), percent)}` : undefined;
    const name = [label, symbol].filter(Boolean).join(" ");
    const undo = {
      className: "undo",
      type: "button",
      title: word("reset"),
      "aria-label": `${word("reset")}: ${name}`,
    };
    return h(
      "div",
      {
        className: classes("number-field", field.compact && "compact"),
        "data-path": path,
        style: { "--length": (short ?? text).length },
      },
      h(
        "div",
        { className: "field-name" },
        h(widgets.Tip, { text: label, help }),
        symbol && h("i", null, symbol),
        unit && h("span", { className: "unit" }, unit),
      ),
      reset !== undefined &&
        (reset !== value || error) &&
        h(
          "button",
          { ...undo, onClick: () => change(field, { value: reset }) },
          h(widgets.Icon, { name: "reset" }),
        ),
      field.slider && h(Slider, { field, value, name }),
      h(
        "span",
        { className: "box", "data-short": short },
        h("input", {
          type: "text",
          value: text,
          autoComplete: "off",
          spellCheck: false,
          "aria-label": unit ? `${name} (${unit})` : name,
          ...described(id, error),
          onChange: (event) => setTyped({ text: event.target.value }),
          onBlur: commit,
          onKeyDown: ({ key }) => (key === "Enter" ? commit() : key === "Escape" && setTyped(null)),
        }),
      ),
      problem(id, error),
    );
  }

  function Select(field) {
    const { path, label, options } = field;
    const id = React.useId();
    const value = useValue(path, field.fallback);
    const error = useError(path);
    const items = (group) =>
      options.map(
        ([held, text, own], key) => own === group && h("option", { key, value: String(held) }, text),
      );
    const groups = [...new Set(options.map((option) => option[2]))];
    const chosen =
      options.find(([held]) => held === value) ?? options.find(([held]) => held === field.fallback);
    const onChange = ({ target }) =>
      change(field, { value: options.find(([held]) => String(held) === target.value)[0] });
    return h(
      "div",
      { className: "select-field", "data-path": path },
      h("label", { htmlFor: id, className: field.hideLabel ? "unseen" : "field-name" }, label),
      h(
        "select",
        { id, value: String((chosen ?? options[0])?.[0]), onChange, ...described(id, error) },
        groups.map((group) =>
          group ? h("optgroup", { key: group, label: group }, items(group)) : items(group),
        ),
      ),
      problem(id, error),
    );
  }

  function Segments(field) {
    const { path, label, options } = field;
    const id = React.useId();
    const held = useValue(path, field.fallback);
    const value = options.some(([option]) => option === held) ? held : field.fallback;
    const segment = ([option, text], key) =>
      h(
        "label",
        { key },
        h("input", {
          type: "radio",
          name: id,
          checked: option === value,
          onChange: () => change(field, { value: option }),
        }),
        h("span", null, text),
      );
    return h(
      "div",
      { className: "segments-field", "data-path": path },
      !field.hideLabel && h("span", { className: "field-name" }, label),
      h("div", { className: "segments", role: "radiogroup", "aria-label": label }, options.map(segment)),
      problem(id, useError(path)),
    );
  }

  function Toggle(field) {
    const id = React.useId();
    const checked = Boolean(useValue(field.path, field.fallback));
    const onChange = () => change(field, { value: !checked });
    return h(
      "div",
      { className: "toggle-field", "data-path": field.path },
      h(
        "label",
        null,
        h("input", { type: "checkbox", role: "switch", checked, onChange }),
        h(widgets.Tip, { text: field.label, help: field.help }),
      ),
      problem(id, useError(field.path)),
    );
  }

  function TextField(field) {
    const { path, label, placeholder, rows } = field;
    const id = React.useId();
    const value = useValue(path, field.fallback);
    const error = useError(path);
    const [typed, setTyped] = React.useState(null);
    const commit = () => typed !== null && typed !== value && change(field, { value: typed });
    React.useEffect(() => {
      const timer = setTimeout(commit, TYPING_PAUSE_MS);
      return () => clearTimeout(timer);
    }, [typed]);
    function finish() {
      commit();
      setTyped(null);
    }
    return h(
      "div",
      { className: classes("text-field", field.code && "code"), "data-path": path },
      h("label", { htmlFor: id, className: "field-name" }, label),
      h(rows > 1 ? "textarea" : "input", {
        id,
        placeholder,
        ...(rows > 1 ? { rows } : { type: "text", onKeyDown: ({ key }) => key === "Enter" && finish() }),
        value: typed ?? value,
        spellCheck: !field.code,
        ...described(id, error),
        onChange: (event) => setTyped(event.target.value),
        onBlur: finish,
      }),
      problem(id, error),
    );
  }

  function Button({ label, edits, onClick, look = "plain", icon, hideLabel, disabled }) {
    return h(
      "button",
      {
        type: "button",
        className: classes("button", `button-${look}`, hideLabel && "button-icon"),
        title: hideLabel ? label : undefined,
        disabled,
        onClick: onClick ?? (() => edits.forEach(bionomic.send)),
      },
      icon && h(widgets.Icon, { name: icon }),
      h("span", { className: hideLabel ? "unseen" : undefined }, label),
    );
  }

  Object.assign(widgets, { NumberField, Select, Segments, Toggle, TextField, Button });
})(bionomic, bionomic_widgets);
