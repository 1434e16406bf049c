// The furniture of the page: tabs, folds, tables, notices and the state of jobs.
(({ h, state, useWatch, valueAt, word, classes }, widgets) => {
  const PROSE_LENGTH = 40;
  const icon = (name) => h(widgets.Icon, { name });
  const quietButton = (label, onClick, more) => h(widgets.Button, { label, onClick, look: "quiet", ...more });

  function Tabs({ label, tabs }) {
    const current = useWatch(() => valueAt("tab"));
    React.useEffect(() => {
      document.getElementById("tab").setAttribute("aria-labelledby", `tab-${current}`);
      document.body.dataset.tab = current;
    }, [current]);
    function onKeyDown(event) {
      const index = tabs.findIndex(([id]) => id === current);
      const next = { ArrowRight: index + 1, ArrowLeft: index - 1, Home: 0, End: -1 }[event.key];
      if (next === undefined) return;
      event.preventDefault();
      const [id] = tabs.at(next % tabs.length);
      bionomic.set("tab", id);
      document.getElementById(`tab-${id}`).focus();
    }
    const tab = ([id, text]) => {
      const chosen = id === current;
      const roles = {
        role: "tab",
        "aria-selected": chosen,
        "aria-controls": "tab",
        tabIndex: chosen ? 0 : -1,
      };
      return h(
        "button",
        { key: id, id: `tab-${id}`, ...roles, onClick: () => bionomic.set("tab", id) },
        text,
      );
    };
    return h("div", { className: "tabs", role: "tablist", "aria-label": label, onKeyDown }, tabs.map(tab));
  }

  function Fold({ title, open, children }) {
    const [shown, setShown] = React.useState(open);
    return h(
      "div",
      { className: "fold" },
      h(
        "button",
        { type: "button", "aria-expanded": shown, onClick: () => setShown(!shown) },
        icon("chevron"),
        title,
      ),
      shown && h("div", { className: "fold-body" }, children),
    );
  }

  // On a phone the parameters slide up over the lower half of the screen, leaving a plot in view.
  function Sheet({ children }) {
    const [open, setOpen] = React.useState(false);
    const label = useWatch(() => word(bionomic.valueAt("tab") === "manage" ? "policies" : "parameters"));
    React.useEffect(() => {
      if (open) document.querySelector("#tab .plot-area")?.scrollIntoView();
    }, [open]);
    const handle = {
      type: "button",
      className: "sheet-handle",
      "aria-expanded": open,
      onClick: () => setOpen(!open),
    };
    return h(
      "div",
      { className: classes("sheet", open && "open") },
      label && h("button", handle, icon("sliders"), label, icon("chevron")),
      h("div", { className: "sheet-body" }, children),
    );
  }

  function Equations({ label, children }) {
    const [seen, setSeen] = React.useState(false);
    const box = React.useRef();
    React.useEffect(() => {
      const observer = new IntersectionObserver(
        (entries) => entries.some((e) => e.isIntersecting) && setSeen(true),
      );
      observer.observe(box.current);
      return () => observer.disconnect();
    }, []);
    const roles = { role: "img", "aria-label": label, tabIndex: 0 };
    // Updated in place, the typeset equations stay as they were. So new ones are mounted afresh.
    const typeset = seen && h(React.Fragment, { key: label }, children);
    return h("div", { className: "equations", ref: box, ...roles }, typeset);
  }

  function Table({ label, headings, rows, caption }) {
    const numeric = headings.map((_, column) => rows.some((row) => row[column]?.numeric));
    const cell = (tag) => (content, key) => {
      const { text, help, tone, mark, button, detail } =
        typeof content === "string" ? { text: content } : content;
      return h(
        tag,
        {
          key,
          className: classes(numeric[key] && "numeric", text?.length > PROSE_LENGTH && "prose", tone),
          scope: tag === "th" ? "col" : undefined,
        },
        mark && h("span", { className: "mark", "aria-hidden": true }, mark),
        button ? h(widgets.Button, button) : h(widgets.Tip, { text, help: !detail && help }),
        detail && h("small", null, h(widgets.Tip, { text: detail, help })),
      );
    };
    return h(
      "div",
      { className: "table", role: "group", "aria-label": label, tabIndex: 0 },
      h(
        "table",
        null,
        caption && h("caption", null, caption),
        h("thead", null, h("tr", null, headings.map(cell("th")))),
        h(
          "tbody",
          null,
          rows.map((row, key) => h("tr", { key }, row.map(cell("td")))),
        ),
      ),
    );
  }

  function Job({ name }) {
    const job = useWatch(() => state.jobs[name]);
    // Jobs that wait for the compiler would all show the same progress.
    if (!job || (job.compiling && name !== "solvers")) return null;
    const running = job.state === "running";
    const retriable = ["failed", "cancelled", "partial"].includes(job.state);
    return h(
      "div",
      { className: `job job-${job.state}`, "data-job": name, role: running ? undefined : "status" },
      running ? h("progress", { value: job.fraction || undefined, "aria-label": job.text }) : icon("warning"),
      h("span", null, job.text),
      running && !job.compiling && quietButton(word("cancel"), () => bionomic.orderJob("cancel", name)),
      retriable && quietButton(word("retry"), () => bionomic.orderJob("retry", name)),
    );
  }

  function JobStatus({ names }) {
    return h(
      "div",
      { className: "jobs" },
      names.map((name) => h(Job, { key: name, name })),
    );
  }

  function Notices() {
    const offline = useWatch(() => state.offline);
    const problem = useWatch(() => state.problem);
    const refusal = useWatch(() => state.rejected[""]);
    function dismiss() {
      state.rejected = { ...state.rejected, "": undefined };
      bionomic.notify();
    }
    const notice = (text, action) =>
      h("div", { className: "notice", role: "alert" }, icon("warning"), h("span", null, text), action);
    const retry = quietButton(word("retry") || "Try again", bionomic.refresh);
    return h(
      "div",
      { className: "notices" },
      // Before the first reply the page has no translated words.
      offline && notice(word("offline") || "The server is not answering.", retry),
      problem && !offline && notice(problem.text, problem.retry && retry),
      refusal && notice(refusal, quietButton(word("close"), dismiss, { icon: "close", hideLabel: true })),
    );
  }

  function CopyLink({ label, done, manual }) {
    const [copied, setCopied] = React.useState(false);
    async function onClick() {
      try {
        await navigator.clipboard.writeText(bionomic.address());
        setCopied(true);
        setTimeout(() => setCopied(false), 2500);
      } catch {
        prompt(manual, bionomic.address()); // there is no clipboard without TLS
      }
    }
    const button = {
      label: copied ? done : label,
      icon: copied ? "check" : "link",
      look: "primary",
      onClick,
    };
    return h("div", { "aria-live": "polite" }, h(widgets.Button, button));
  }

  const SkipLink = ({ label }) =>
    h("button", { className: "skip", onClick: () => document.getElementById("main").focus() }, label);

  Object.assign(widgets, { Tabs, Fold, Sheet, Equations, Table, JobStatus, Notices, CopyLink, SkipLink });
})(bionomic, bionomic_widgets);
