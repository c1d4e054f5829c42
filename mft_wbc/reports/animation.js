(() => {
  const element = (id) => document.getElementById(id);
  const run = JSON.parse(element("animation").textContent);
  const canvas = element("scene"), pen = canvas.getContext("2d");
  const view = { azimuth: run.camera[0], elevation: run.camera[1] };
  const scale = canvas.height / ((view.elevation ? 2.2 : 1.9) * run.size);
  const reach = 1.6 * canvas.width / scale; // the ground is drawn this far around the robot
  const GRID = 0.5, EVENT_SHOWN = 1.0;
  let centre;

  const isFromTheSide = () => view.elevation === 0;
  const depth = (x, y) => Math.cos(view.azimuth) * (y - centre[1]) - Math.sin(view.azimuth) * (x - centre[0]);
  const distance = ([x, y, z]) => Math.cos(view.elevation) * depth(x, y) - Math.sin(view.elevation) * z;
  const onGround = ([x, y]) => [x, y, heightAt(x)];

  function pixel([x, y, z]) {
    const across = Math.cos(view.azimuth) * (x - centre[0]) + Math.sin(view.azimuth) * (y - centre[1]);
    const up = Math.cos(view.elevation) * (z - centre[2] - 0.66 * run.size) + Math.sin(view.elevation) * depth(x, y);
    return [canvas.width / 2 + scale * across, canvas.height / 2 - scale * up];
  }

  function trace(points) {
    pen.beginPath();
    for (const point of points) pen.lineTo(...pixel(point));
  }

  function line(points, width, colour) {
    trace(points);
    pen.lineWidth = width;
    pen.strokeStyle = colour;
    pen.stroke();
  }

  function fill(points, colour) {
    trace(points);
    pen.fillStyle = colour;
    pen.fill();
  }

  function capsule([x, y, z], end, radius, colour) {
    line([[x + 1e-5, y, z], end], 2 * radius * scale, colour); // a line of no length would not be drawn
  }

  function heightAt(x) {
    const next = run.terrain.findIndex((point) => point[0] > x);
    if (next <= 0) return run.terrain.at(next)[1];
    const [x0, z0] = run.terrain[next - 1], [x1, z1] = run.terrain[next];
    return z0 + (z1 - z0) * (x - x0) / (x1 - x0);
  }

  function* marks(from, to) {
    for (let mark = Math.ceil(from / GRID) * GRID; mark < to; mark += GRID) yield mark;
  }

  function drawGround() {
    const back = centre[0] - reach, front = centre[0] + reach, near = centre[1] - reach, far = centre[1] + reach;
    const corners = run.terrain.length > 1 ? run.terrain.filter(([x]) => back < x && x < front) : [];
    const profile = [[back, heightAt(back)], ...corners, [front, heightAt(front)]];
    const along = (y) => profile.map(([x, z]) => [x, y, z]), bottom = centre[2] - run.size;
    if (isFromTheSide()) {
      fill([[back, 0, bottom], ...along(0), [front, 0, bottom]], "#e2e0d8");
      line(along(0), 2, "#8a8f98");
      return;
    }
    const strips = [...profile.keys()].slice(1);
    for (const k of Math.sin(view.azimuth) < 0 ? strips.reverse() : strips) { // from the farthest to the nearest
      const [x0, z0] = profile[k - 1], [x1, z1] = profile[k], steepness = Math.atan2(Math.abs(z1 - z0), x1 - x0);
      const lightness = 86 + 8 * Math.tanh(10 * ((z0 + z1) / 2 - centre[2]) / run.size) - 16 * Math.sqrt(steepness);
      fill([[x0, near, z0], [x0, far, z0], [x1, far, z1], [x1, near, z1]], `hsl(48 15% ${lightness}%)`);
      for (const [x, z] of [profile[k - 1], profile[k]]) if (back < x && x < front) line([[x, near, z], [x, far, z]], 1.5, "#8a8f98");
    }
    for (const x of marks(back, front)) line([[x, near, heightAt(x)], [x, far, heightAt(x)]], 1, "#bdbbb2");
    for (const y of marks(near, far)) line(along(y), 1, "#bdbbb2");
  }

  function drawPush([x, y, z], [towardX, towardY]) {
    const at = (back, left, up) => [
      x - run.size * (back * towardX + left * towardY),
      y - run.size * (back * towardY - left * towardX),
      z + run.size * (0.2 + up),
    ];
    for (const end of [at(0.8, 0, 0), at(0.4, 0, 0.05), at(0.4, 0, -0.05), at(0.4, 0.05, 0), at(0.4, -0.05, 0)])
      line([end, at(0.3, 0, 0)], 8, "#c0392b"); // the shaft, and four barbs so that the head shows from any side
  }

  function drawLabels({ base: [x, y], time }) {
    pen.fillStyle = "#5b6573";
    pen.font = "20px system-ui, sans-serif";
    pen.textAlign = "center";
    const bottom = canvas.height - 12, metres = (value) => `${(Math.round(100 * value) / 100).toFixed(2)} m`;
    if (!isFromTheSide()) pen.fillText(`x ${metres(x)}, y ${metres(y)}; the grid is ${GRID} m`, canvas.width / 2, bottom);
    else for (const mark of marks(x - reach, x + reach)) pen.fillText(`${mark.toFixed(1)} m`, pixel([mark, 0, 0])[0], bottom);
    pen.textAlign = "left";
    pen.fillText("Drag to turn. Double-click to turn back.", 16, 30);
    run.events.filter(([start]) => start <= time && time < start + EVENT_SHOWN).forEach(([, label, colour], row) => {
      pen.fillStyle = colour;
      pen.fillText(label, 16, 62 + 28 * row);
    });
  }

  function draw(index) {
    const frame = run.frames[index];
    centre = [frame.base[0], frame.base[1], frame.ground];
    pen.clearRect(0, 0, canvas.width, canvas.height);
    pen.lineCap = pen.lineJoin = "round";
    drawGround();
    if (!isFromTheSide()) {
      line(run.frames.slice(0, index + 1).map(({ base }) => onGround(base)), 1.5, "#55606e");
      frame.capsules.forEach((ends, k) => capsule(onGround(ends), onGround(ends.slice(3)), 0.7 * run.radii[k], "#c9c7be"));
    }
    for (const [time, ...place] of run.footholds)
      if (time <= frame.time) capsule(onGround(place), onGround(place), 0.02 * run.size, "#d9ac7c");
    const depths = frame.capsules.map((ends) => distance(ends) + distance(ends.slice(3)));
    for (const k of [...depths.keys()].sort((a, b) => depths[b] - depths[a]))
      capsule(frame.capsules[k].slice(0, 3), frame.capsules[k].slice(3), run.radii[k], run.colours[k]);
    if (frame.push) drawPush(frame.base, frame.push);
    drawLabels(frame);
    element("clock").textContent = `${frame.time.toFixed(2)} s`;
  }

  letTurn(canvas, view, 0.12, Math.PI / 2);
  playFrames(run.frames.length - 1, run.period, view, draw);
})();
