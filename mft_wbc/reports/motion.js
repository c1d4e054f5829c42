(() => {
  const element = (id) => document.getElementById(id);
  const run = JSON.parse(element("animation").textContent), { palette, frames } = run;
  const canvas = element("scene"), pen = canvas.getContext("2d");
  const width = canvas.width / 2, height = (canvas.height = 760), last = frames.length - 1, [low, high] = run.bounds;
  const top = frames.reduce((z, f) => Math.max(z, f.near_zmp[2], ...f.capsules.map((c) => c[1][2])), high[2]);
  const bottom = frames.reduce((z, f) => Math.min(z, f.near_zmp[2]), low[2]);
  const view = { azimuth: run.view[0], elevation: run.view[1] };
  canvas.setAttribute("aria-label", "The robot with its pendular area, in space and from above");

  function shape(points, to, colour, thickness, fill) {
    pen.beginPath();
    for (const point of points) pen.lineTo(...to(point));
    if (fill) {
      pen.closePath();
      pen.fillStyle = fill;
      pen.fill();
    }
    pen.lineWidth = thickness;
    pen.strokeStyle = colour;
    pen.stroke();
  }

  function dot(point, to, colour) {
    pen.beginPath();
    pen.arc(...to(point), 7, 0, 2 * Math.PI);
    pen.fillStyle = colour;
    pen.fill();
    pen.lineWidth = 2;
    pen.strokeStyle = "#fff";
    pen.stroke();
  }

  function text(words, x, y, colour = "#5b6573") {
    pen.fillStyle = colour;
    pen.fillText(words, x, y);
    return x + pen.measureText(words).width + 24;
  }

  function panel(left, paint) {
    pen.save();
    pen.beginPath();
    pen.rect(left, 0, width, height);
    pen.clip();
    paint();
    pen.restore();
  }

  function inSpace(frame) {
    const { azimuth, elevation } = view;
    const scale = height / (top - bottom + 0.8 * run.size), [ca, sa] = [Math.cos(azimuth), Math.sin(azimuth)];
    const centre = [frame.com[0], frame.com[1], (top + bottom) / 2], toward = (p) => sa * p[0] - ca * p[1];
    const to = (point) => {
      const p = point.map((value, k) => value - centre[k]), up = Math.cos(elevation) * p[2] - Math.sin(elevation) * toward(p);
      return [width / 2 + scale * (ca * p[0] + sa * p[1]), height / 2 - scale * up];
    };
    for (const hold of run.holds) shape(hold, to, palette.hold, 1.5, "#e2e0d8");
    for (const surface of frame.surfaces) shape(surface, to, "#55606e", 2, "#55606e55");
    const depth = frame.capsules.map(([a, b]) => toward(a) + toward(b));
    for (const k of [...depth.keys()].sort((a, b) => depth[a] - depth[b]))
      shape(frame.capsules[k], to, run.colours[k], 2 * scale * run.radii[k]);
    for (const arrow of frame.arrows) shape(arrow, to, palette.force, 4);
    shape(frame.near_area, to, palette.area, 2, palette.area + "33");
    shape([frame.com, frame.near_zmp], to, "#20262e", 1.5);
    dot(frame.com, to, palette.com);
    dot(frame.near_zmp, to, palette.zmp);
  }

  function fromAbove(frame, index) {
    const scale = Math.min(width / (high[0] - low[0] + 0.5 * run.size), height / (high[1] - low[1] + 0.5 * run.size));
    const to = ([x, y]) => [1.5 * width + scale * (x - (low[0] + high[0]) / 2), height / 2 - scale * (y - (low[1] + high[1]) / 2)];
    pen.fillStyle = "#fbfcfd";
    pen.fillRect(width, 0, width, height);
    for (const hold of run.holds) shape(hold, to, palette.hold, 1.5, "#e2e0d8");
    for (const surface of frame.surfaces) shape(surface, to, "#55606e", 2, "#55606e33");
    shape(frame.area, to, palette.area, 2, palette.area + "33");
    for (const key of ["zmp", "com"]) shape(frames.slice(0, index + 1).map((f) => f[key]), to, palette[key], 2);
    for (const key of ["com", "zmp"]) dot(frame[key], to, palette[key]);
  }

  function draw(index) {
    const frame = frames[index], raised = Math.abs(frame.zmp[2] - frame.near_zmp[2]) > 0.005;
    pen.clearRect(0, 0, canvas.width, height);
    pen.lineCap = pen.lineJoin = "round";
    pen.font = "20px system-ui, sans-serif";
    panel(0, () => inSpace(frame));
    panel(width, () => fromAbove(frame, index));
    const next = text(`Stance ${frame.stance}`, 16, 30);
    if (!frame.feasible) text("Infeasible", next, 30, palette.zmp);
    text(`Drag to turn${raised ? `. The raised plane is drawn at z = ${frame.near_zmp[2].toFixed(2)} m` : ""}`, 16, height - 16);
    text(`From above, in the plane z = ${frame.zmp[2].toFixed(2)} m`, width + 16, 30);
    [["● CoM", "com"], ["● ZMP", "zmp"], ["▱ pendular area", "area"], ["— contact force", "force"]]
      .reduce((x, [words, key]) => text(words, x, height - 16, palette[key]), width + 16);
    element("clock").textContent = `${(index * run.period).toFixed(2)} s`;
  }

  letTurn(canvas, view, 0, 1.2);
  playFrames(last, run.period, view, draw);
})();
