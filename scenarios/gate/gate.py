"""The gate controller as an outside program, speaking the line protocol."""

import sys


def next_state(state: str, seen: dict[str, float], press: bool, elapsed: float) -> str:
    """Return the state after one scan, `elapsed` seconds after `state` began."""
    if state == "boot":
        return "closed" if seen["gc"] else "opened" if seen["go"] else "halted_closing"
    if state == "opening":
        return "opened" if seen["go"] else "halted_opening" if press else state
    if state == "closing":
        return "closed" if seen["gc"] else "halted_closing" if press else state
    if state in ("closed", "halted_closing"):
        return "opening" if press else state
    timed_out = state == "opened" and round(elapsed, 6) >= 5
    return "closing" if press or timed_out else state


def main() -> None:
    """Answer each line of inputs with one line of outputs."""
    state, since, before = "boot", 0.0, False
    for line in sys.stdin:
        pairs = (pair.split("=") for pair in line.split())
        seen = {name: float(value) for name, value in pairs}
        press, before = bool(seen["bp1"]) and not before, bool(seen["bp1"])
        new = next_state(state, seen, press, seen["time"] - since)
        if new != state:
            state, since = new, seen["time"]
        print(f"open={state == 'opening':d} close={state == 'closing':d}", flush=True)


if __name__ == "__main__":
    main()
