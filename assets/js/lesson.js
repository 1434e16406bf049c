// The frame of an open lesson, and where the reader's eye and keyboard go as it moves on.
(({ h, state, useWatch, classes }, widgets) => {
  // On a phone it is a sheet over the foot of the screen, which folds down to its first line.
  function Frame({ where, title, children: [tools, body] }) {
    const [open, setOpen] = React.useState(true);
    const narrow = useWatch(() => state.display.narrow);
    React.useEffect(() => void scrollTo(0, 0), []); // each step is built afresh, and starts at the top
    const everything = useWatch(() => Boolean(state.display.parameters));
    // Classes, since `:has(.lesson)` would have every redraw of a plot restyle the page.
    React.useLayoutEffect(() => {
      const names = ["in-lesson", ...(everything ? ["all-parameters"] : [])];
      document.body.classList.add(...names);
      return () => document.body.classList.remove(...names);
    }, [everything]);
    const handle = { type: "button", "aria-expanded": open, onClick: () => setOpen(!open) };
    return h(
      "section",
      { className: classes("card", "lesson", narrow && !open && "folded"), "aria-label": title },
      h(
        "div",
        { className: "lesson-head" },
        narrow ? h("button", handle, h(widgets.Icon, { name: "chevron" }), where) : h("p", { title }, where),
        tools,
      ),
      body,
    );
  }

  // What has just appeared is scrolled into view. The button that led to it is gone, so it takes the focus.
  function Arrival({ focus = true, children }) {
    const node = React.useRef();
    React.useEffect(() => {
      const frame = requestAnimationFrame(() => {
        const body = node.current.closest(".lesson-body");
        const [own, room] = [node.current, body].map((each) => each.getBoundingClientRect());
        body.scrollTop += Math.max(0, Math.min(own.top - room.top, own.bottom - room.bottom + 8));
        const led = navigator.userActivation?.hasBeenActive ?? true;
        if (focus && led && document.activeElement === document.body) node.current.focus({ preventScroll: true });
      });
      return () => cancelAnimationFrame(frame);
    }, []);
    return h("div", { className: "arrival", ref: node, tabIndex: -1 }, children);
  }

  bionomic.stepAddress = (lesson, step) =>
    `${location.origin}${location.pathname}?${new URLSearchParams({ lesson, step, lang: state.language })}`;
  const StepLink = ({ label, lesson, step }) => h("a", { href: bionomic.stepAddress(lesson, step) }, label);

  // One embedded plot stands alone, even if it was taken from a lesson.
  const LessonFrame = (props) => (state.display.embed && state.display.view ? null : h(Frame, props));

  Object.assign(widgets, { LessonFrame, Arrival, StepLink });
})(bionomic, bionomic_widgets);
