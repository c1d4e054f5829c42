// Plays frames 0 to last, `period` seconds apart, under the page's button, slider and rate.
function playFrames(last, period, draw) {
  const element = (id) => document.getElementById(id), slider = element("frame");
  let position = 0, playing = true, before = null;
  slider.max = last;

  function advance(now) {
    if (playing && before !== null) position = (position + element("rate").value * (now - before) / 1000 / period) % (last + 1);
    before = now;
    draw((slider.value = Math.floor(position)));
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
