// Lets the user turn a view, { azimuth, elevation } in radians, by dragging or with the arrow keys.
function letTurn(canvas, view, lowest, highest) {
  const first = { ...view }, KEY_PIXELS = 15, PIXELS_PER_RADIAN = 150;
  const arrows = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
  let held = null;

  function turn(right, down) {
    view.azimuth -= right / PIXELS_PER_RADIAN;
    view.elevation = Math.min(Math.max(view.elevation + down / PIXELS_PER_RADIAN, lowest), highest);
  }

  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    held = event;
  };
  canvas.onpointermove = (event) => {
    if (!held) return;
    turn(event.clientX - held.clientX, event.clientY - held.clientY);
    held = event;
  };
  canvas.onlostpointercapture = () => { held = null; };
  canvas.ondblclick = () => Object.assign(view, first);
  canvas.onkeydown = (event) => {
    if (!(event.key in arrows)) return;
    event.preventDefault();
    turn(...arrows[event.key].map((sign) => sign * KEY_PIXELS));
  };
}

// Plays frames 0 to last, `period` seconds apart, under the page's button, slider and rate.
// It draws again only when the frame or the view has changed.
function playFrames(last, period, view, draw) {
  const element = (id) => document.getElementById(id), slider = element("frame");
  let position = 0, playing = true, before = null, drawn = null;
  slider.max = last;

  function advance(now) {
    if (playing && before !== null) position = (position + element("rate").value * (now - before) / 1000 / period) % (last + 1);
    before = now;
    slider.value = Math.floor(position);
    const wanted = `${slider.value} ${view.azimuth} ${view.elevation}`;
    if (wanted !== drawn) draw(Math.floor(position));
    drawn = wanted;
    requestAnimationFrame(advance);
  }

  function play(on) {
    playing = on;
    element("play").textContent = on ? "Pause" : "Play";
  }

  element("play").onclick = () => play(!playing);
  slider.oninput = () => { position = Number(slider.value); play(false); };
  draw(0);
  requestAnimationFrame(advance);
}
