// The drawing of the site, made afresh whenever its width changes.

import { byId, svg } from "./dom.js";
import { layOut } from "./layout.js";
import { boardTop, drawRoad } from "./road.js";
import { drawDriverSignal, drawRails, drawSection, drawSignal, drawTrain } from "./track.js";

export function mountSchematic(site) {
  const frame = byId("schematic");
  let [updates, shown, drawnWidth] = [[], null, 0];

  function update(state) {
    shown = state;
    updates.forEach((each) => each(state));
  }

  function draw() {
    if (frame.clientWidth === drawnWidth) return;
    drawnWidth = frame.clientWidth;
    updates = [];
    const layout = layOut(site, drawnWidth);
    const top = Math.min(...site.crossings.map(boardTop)) - 2;
    const drawing = svg(
      "svg",
      {
        viewBox: `0 ${top} ${layout.width} ${layout.bottom - top}`,
        role: "group",
        "aria-label": "Schematic",
      },
      site.crossings.map((crossing, number) => drawRoad(crossing, number, layout, updates)),
      drawRails(site, layout),
      site.sections.map((section) => drawSection(section, layout, updates)),
      site.signals.map((signal) => drawSignal(signal, layout, updates)),
      site.crossings.map((crossing, number) =>
        crossing.driver_signals.map((each) => drawDriverSignal(each, number, layout, updates)),
      ),
      site.sections
        .filter((section) => section.running_line)
        .map((section) => drawTrain(section, layout, updates)),
    );
    // A large site scrolls sideways, where shrinking would make it unreadable.
    drawing.style.minWidth = `${layout.width * 0.7}px`;
    update(shown);
    frame.replaceChildren(drawing);
    if (site.running_lines.length) {
      const roadAt = layout.x(site.crossings[0].km) / layout.width;
      frame.scrollLeft = roadAt * frame.scrollWidth - drawnWidth / 2;
    }
  }

  draw();
  addEventListener("resize", draw);
  return update;
}
