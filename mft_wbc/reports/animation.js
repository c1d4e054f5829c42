(() => {
  const element = (id) => document.getElementById(id);
  const run = JSON.parse(element("animation").textContent);
  const canvas = element("scene"), pen = canvas.getContext("2d");
  const scale = canvas.height / (1.9 * run.size), last = run.frames.length - 1;

  function line(points, width, colour) {
    pen.beginPath();
    for (const [x, z] of points) pen.lineTo(x, z);
    pen.lineWidth = width;
    pen.strokeStyle = colour;
    pen.stroke();
  }

  function draw(index) {
    const frame = run.frames[index], half = canvas.width / scale / 2;
    pen.resetTransform();
    pen.clearRect(0, 0, canvas.width, canvas.height);
    pen.setTransform(scale, 0, 0, -scale, canvas.width / 2 - scale * frame.x, 0.85 * canvas.height + scale * frame.ground);
    pen.lineCap = pen.lineJoin = "round";
    const left = Math.min(frame.x - half, run.terrain[0][0]), right = Math.max(frame.x + half, run.terrain.at(-1)[0]);
    const bottom = frame.ground - run.size;
    line([[left, bottom], [left, run.terrain[0][1]], ...run.terrain, [right, run.terrain.at(-1)[1]], [right, bottom]], 0.004, "#8a8f98");
    pen.fillStyle = "#e2e0d8";
    pen.fill();
    frame.capsules.forEach(([a, b, c, d], k) => line([[a, b], [c + 1e-5, d]], 2 * run.radii[k], run.colours[k]));
    if (frame.push) {
      const side = Math.sign(frame.push), tip = frame.x - side * 0.3 * run.size, z = frame.z + 0.2 * run.size, head = 0.1 * run.size;
      line([[tip - side * 5 * head, z], [tip, z]], 0.012, "#c0392b");
      line([[tip - side * head, z + head / 2], [tip, z], [tip - side * head, z - head / 2]], 0.012, "#c0392b");
    }
    pen.resetTransform();
    pen.fillStyle = "#5b6573";
    pen.font = "20px system-ui, sans-serif";
    pen.textAlign = "center";
    for (let mark = Math.ceil(2 * (frame.x - half) / run.forward) / 2; mark * run.forward < frame.x + half; mark += 0.5)
      pen.fillText(`${mark.toFixed(1)} m`, canvas.width / 2 + scale * (mark * run.forward - frame.x), canvas.height - 12);
    element("clock").textContent = `${frame.time.toFixed(2)} s`;
  }

  playFrames(last, run.period, draw);
})();
