// Line icons on a 24 by 24 grid.
(({ h }) => {
  const PATHS = {
    logo: "M12 12.5a1.5 1.5 0 0 1 3 0a3.5 3.5 0 0 1-7 0a5.5 5.5 0 0 1 11 0a8 8 0 0 1-16 0a9.5 9.5 0 0 1 6-9",
    close: "M6 6l12 12M18 6L6 18",
    plus: "M12 5v14M5 12h14",
    check: "M5 12.5l4.5 4.5L19 7.5",
    equilibrium: "M3 17c3 0 3-10 6-10s2 7 4.5 7 2-2 3.5-2h4",
    reset: "M4 5v5h5M4.6 10A8 8 0 1 1 4.6 14.5",
    download: "M12 4v11M7.5 10.5L12 15l4.5-4.5M5 19.5h14",
    upload: "M12 15V4M7.5 8.5L12 4l4.5 4.5M5 19.5h14",
    link: "M10 14a4 4 0 0 0 5.7 0l3-3A4 4 0 0 0 13 5.3l-1 1M14 10a4 4 0 0 0-5.7 0l-3 3A4 4 0 0 0 11 18.7l1-1",
    sliders: "M4 7h9M17 7h3M4 17h3M11 17h9M15 4.5v5M9 14.5v5",
    chevron: "M9 6l6 6-6 6",
    back: "M15 6l-6 6 6 6",
    play: "M7 5l12 7-12 7z",
    pause: "M8.5 5v14M15.5 5v14",
    moon: "M20 14.5A8.5 8.5 0 1 1 9.5 4a7 7 0 0 0 10.5 10.5z",
    sun: "M12 8a4 4 0 1 0 0 8a4 4 0 0 0 0-8M12 2v2M12 20v2M2 12h2M20 12h2M5 5l1.4 1.4M17.6 17.6L19 19M5 19l1.4-1.4M17.6 6.4L19 5",
    screen: "M3 4h18v12H3zM12 16v4M8 20h8",
    book: "M12 6.5C10 5 7 4.5 3 5v13c4-.5 7 0 9 1.5c2-1.5 5-2 9-1.5V5c-4-.5-7 0-9 1.5v13",
    warning: "M12 4L2.5 20h19zM12 10v4.5M12 17.2v.1",
    wave: "M2 12c2.5-9 5-9 7 0s4.5 9 7 0c1.2-4.5 3-6 6-5",
    fall: "M3 6l7 7 3.5-3.5L21 17M21 11.5V17h-5.5",
    question: "M8.5 9a3.5 3.5 0 1 1 5.5 2.9c-1.2.8-2 1.4-2 2.8M12 18.5v.1",
  };
  const outline = { fill: "none", stroke: "currentColor", strokeWidth: 2, strokeLinecap: "round" };

  bionomic_widgets.Icon = ({ name }) =>
    h(
      "svg",
      { className: `icon icon-${name}`, viewBox: "0 0 24 24", "aria-hidden": true },
      h("path", { d: PATHS[name], strokeLinejoin: "round", ...outline }),
    );
})(bionomic);
