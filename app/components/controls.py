"""Controls that are bound to a path, and need no callback.

A path such as `parameters.q` or `options.log` lies in the scenario: the server checks each edit, and a
refusal shows at the control. `local.<tab>.<name>` stays in the browser and reaches that tab, unchecked, as
`view.local`. `display.<name>` is the browser's own setting.

A control with an `action` shows the value at its path, but sends a new one to that action.
"""

from collections.abc import Iterable, Mapping
from typing import Any, Literal

from app.components.widgets import Node, widget
from engine.model import Axis

Look = Literal["plain", "primary", "quiet"]


def number_field(
    path: str,
    label: str,
    *,
    symbol: str = "",
    unit: str = "",
    help: str = "",
    slider: Axis | None = None,
    default: float | None = None,
    percent: bool = False,
    offset: int = 0,
    whole: bool = False,
    optional: bool = False,
    reset: float | None = None,
    compact: bool = False,
    action: str | None = None,
) -> Node:
    """Exact entry, with a slider if it is given a range.

    default: shown while the path holds nothing.
    percent: the path holds a share, and the user sees and types a percentage.
    offset: the path holds a number of years, and the user sees and types that much more.
    whole: the slider moves in whole numbers.
    optional: emptying the box removes the value.
    reset: a value that one click brings back.
    compact: the label stands above a box that fills its column.

    At a `local` path typed text is stored as it is, for the tab to read with `typed_number`.
    """
    return widget(
        "NumberField",
        path=path,
        label=label,
        symbol=symbol,
        unit=unit,
        help=help,
        slider=slider and {"low": slider.low, "high": slider.high, "log": slider.log},
        fallback=default,
        percent=percent,
        offset=offset,
        whole=whole,
        optional=optional,
        reset=reset,
        compact=compact,
        action=action,
    )


def choice(
    path: str,
    label: str,
    options: Iterable[tuple[Any, str] | tuple[Any, str, str]],
    *,
    default: Any = None,
    segmented: bool = False,
    hide_label: bool = False,
    action: str | None = None,
) -> Node:
    """`options` are (value, text), or (value, text, group). `segmented` shows them all, side by side."""
    return widget(
        "Segments" if segmented else "Select",
        path=path,
        label=label,
        options=list(options),
        fallback=default,
        hideLabel=hide_label,
        action=action,
    )


def toggle(
    path: str, label: str, *, default: bool = False, help: str = "", action: str | None = None
) -> Node:
    return widget("Toggle", path=path, label=label, fallback=default, help=help, action=action)


def text_field(
    path: str, label: str, *, default: str = "", placeholder: str = "", rows: int = 1, code: bool = False
) -> Node:
    """It sends its text after a pause in typing."""
    return widget(
        "TextField", path=path, label=label, fallback=default, placeholder=placeholder, rows=rows, code=code
    )


def button(
    label: str,
    *,
    action: str | None = None,
    value: Any = None,
    edits: Mapping[str, Any] | None = None,
    look: Look = "plain",
    icon: str | None = None,
    hide_label: bool = False,
    disabled: bool = False,
) -> Node:
    """Sets the paths in `edits`, and then calls `action` with `value`. Icons are in `assets/js/icons.js`."""
    orders = [{"path": path, "value": new} for path, new in (edits or {}).items()]
    orders += [{"action": action, "value": value}] if action else []
    return widget(
        "Button", label=label, edits=orders, look=look, icon=icon, hideLabel=hide_label, disabled=disabled
    )
