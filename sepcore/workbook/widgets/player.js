// The player's browser half. player.py sends `playlist` and, for each track, a
// `clip_<slot>` and an `image_<slot>`. A message brings a sound that may be listed next.
// On a page with no kernel the model is `lazy`: its clips are addresses, fetched once Play is pressed.

const FADE = 0.012; // seconds: long enough not to click, too short to hear as a gap
const KEPT_SOUNDS = 10; // decoded, counting those that are listed; player.py has the same number
const APPROACHES = ["pointerover", "focusin"];
const STARTED = "sepcore-player-started";

/** Plays one buffer at a time against a clock that outlives the buffer. */
class Transport {
  context = null;
  voice = null;
  playing = false;
  paused_at = 0;
  origin = 0; // the context's time at position 0
  loop = false;
  buffer = null;

  get position() {
    if (!this.playing) return this.paused_at;
    const elapsed = Math.max(this.context.currentTime - this.origin, 0);
    const { duration } = this.buffer;
    return this.loop ? elapsed % duration : Math.min(elapsed, duration);
  }

  open(sampleRate) {
    // A context at the audio's own rate resamples better than a buffer source does.
    if (this.context?.sampleRate !== sampleRate) {
      this.close();
      this.context = new AudioContext({ sampleRate });
    }
    this.context.resume();
  }

  play(position = this.position) {
    this.open(this.buffer.sampleRate);
    this.playing = true;
    this.origin = this.context.currentTime - (position < this.buffer.duration ? position : 0);
    this.crossfade();
  }

  pause() {
    this.paused_at = this.position;
    this.playing = false;
    if (this.context) this.release(this.context.currentTime);
  }

  seek(position) {
    if (this.playing) this.play(position);
    else this.paused_at = position;
  }

  use(buffer) {
    if (buffer === this.buffer) return;
    const { position, buffer: old } = this;
    this.buffer = buffer;
    if (old?.sampleRate !== buffer.sampleRate || old.length !== buffer.length) {
      this.seek(position < buffer.duration ? position : 0);
    } else if (this.playing) {
      this.crossfade(); // the clock is untouched, so the tracks stay aligned to the sample
    }
  }

  crossfade() {
    const when = this.context.currentTime + FADE;
    this.release(when);
    const source = new AudioBufferSourceNode(this.context, { buffer: this.buffer, loop: this.loop });
    const level = new GainNode(this.context, { gain: 0 });
    source.connect(level).connect(this.context.destination);
    level.gain.setTargetAtTime(1, when, FADE / 3);
    const offset = when - this.origin;
    source.start(when, this.loop ? offset % this.buffer.duration : offset);
    source.onended = () => {
      level.disconnect();
      if (this.voice?.source !== source) return;
      this.pause();
      this.paused_at = 0;
    };
    this.voice = { source, level };
  }

  release(when) {
    this.voice?.level.gain.setTargetAtTime(0, when, FADE / 3);
    this.voice?.source.stop(when + 4 * FADE);
    this.voice = null;
  }

  close() {
    this.context?.close();
    this.context = this.voice = null;
  }
}

function add(parent, tag, className, text = "") {
  const child = Object.assign(document.createElement(tag), { className, textContent: text });
  return parent.appendChild(child);
}

async function bytesOf(audio) {
  if (typeof audio !== "string") return audio.buffer.slice(audio.byteOffset, audio.byteOffset + audio.byteLength);
  const response = await fetch(audio);
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  return response.arrayBuffer();
}

async function decode(audio, rate) {
  return new OfflineAudioContext(1, 1, rate).decodeAudioData(await bytesOf(audio));
}

function subtract(whole, part) {
  const { length, numberOfChannels, sampleRate } = whole;
  const rest = new AudioBuffer({ length, numberOfChannels, sampleRate });
  for (let channel = 0; channel < numberOfChannels; channel++) {
    const [a, b, out] = [whole, part, rest].map((buffer) => buffer.getChannelData(channel));
    for (let n = 0; n < length; n++) out[n] = a[n] - b[n];
  }
  return rest;
}

/** Decoded sounds by their digests: those that are listed, and the latest of the others. */
class Sounds {
  decoded = new Map();
  listed = [];
  rest = {}; // the last remainder that was worked out

  add(digest, audio, rate) {
    const sound = this.decoded.get(digest) ?? decode(audio, rate);
    this.decoded.delete(digest);
    this.decoded.set(digest, sound);
    sound.catch(() => {
      this.decoded.delete(digest); // so that the next press tries again
      this.rest = {};
    });
    for (const old of this.decoded.keys()) {
      if (this.decoded.size > KEPT_SOUNDS && !this.listed.includes(old)) this.decoded.delete(old);
    }
    return sound;
  }

  /** A promise of the track in a slot, or nothing while it is still on its way. */
  of(playlist, clips, slot) {
    const { digest, remainder } = playlist.tracks[slot];
    if (remainder) {
      const parts = [0, slot - 1].map((part) => this.of(playlist, clips, part));
      if (this.rest.digest !== digest && parts.every(Boolean)) {
        this.rest = { digest, sound: Promise.all(parts).then((pair) => subtract(...pair)) };
      }
      return this.rest.digest === digest ? this.rest.sound : null;
    }
    const arrived = this.decoded.has(digest) || clips[slot].digest === digest;
    return arrived ? this.add(digest, clips[slot].audio, playlist.rate) : null;
  }
}

function rootMeanSquare(buffer) {
  const samples = buffer.getChannelData(0);
  let sum = 0;
  for (let n = 0; n < samples.length; n++) sum += samples[n] * samples[n];
  return Math.sqrt(sum / samples.length);
}

function clock(seconds) {
  const tenths = Math.floor(seconds * 10);
  return `${Math.floor(tenths / 600)}:${((tenths % 600) / 10).toFixed(1).padStart(4, "0")}`;
}

function drawAxes(axes, { duration, top_hz }, start) {
  axes.replaceChildren();
  const step = [0.2, 0.5, 1, 2, 5, 10, 30, 60, 300].find((s) => duration / s <= 13) ?? 900;
  for (let index = 0; index * step < 0.97 * duration; index++) {
    const time = Number((index * step).toFixed(1));
    add(axes, "span", "sepcore-time-tick", `${start + time} s`).style.left = `${(100 * time) / duration}%`;
  }
  for (let hz = 0; hz < top_hz; hz += 1000) {
    const tick = add(axes, "span", "sepcore-hz-tick", `${hz / 1000} kHz`);
    tick.style.bottom = `${(100 * hz) / top_hz}%`;
  }
}

function render({ model, el }) {
  const root = add(el, "div", "sepcore-player tex2jax_ignore mathjax_ignore");
  const bar = add(root, "div", "sepcore-bar");
  const playButton = add(bar, "button", "sepcore-play", "Play");
  const choices = add(bar, "span", "sepcore-tracks");
  const loopButton = add(bar, "button", "sepcore-loop", "Loop");
  const clearButton = add(bar, "button", "", "Clear marks");
  const readout = add(bar, "span", "sepcore-clock");
  const stage = add(root, "div", "sepcore-stage");
  const image = Object.assign(add(stage, "img", ""), { draggable: false });
  const axes = add(stage, "div", "");
  const marks = add(stage, "div", "");
  const playhead = add(stage, "div", "sepcore-playhead");
  Object.assign(stage, { tabIndex: 0, role: "slider", ariaLabel: "Position in seconds", ariaValueMin: 0 });
  stage.title = "Click to seek. Keys: arrows seek, space plays, digits pick a track.";
  stage.dataset.lmSuppressShortcuts = "true";

  const transport = new Transport();
  const sounds = new Sounds();
  let buttons = [];
  let laidOut = null; // what the buttons and the axes were made for
  let drawn = null;
  let cue = model.get("cue");
  let chosen = null;
  let loads = 0;
  let frame = 0;
  let wanted = !model.get("lazy"); // whether to load any sound
  let starting = false; // Play was pressed before the sound had come

  const length = () => transport.buffer?.duration ?? model.get("playlist").duration ?? 1;

  function refresh() {
    cancelAnimationFrame(frame);
    const { position, playing } = transport;
    const duration = length();
    playhead.style.left = `${(100 * position) / duration}%`;
    const start = model.get("start");
    readout.textContent = `${clock(start + position)} / ${clock(start + duration)}`;
    playButton.textContent = playing || starting ? "Pause" : "Play";
    loopButton.ariaPressed = String(transport.loop);
    Object.assign(stage, { ariaValueNow: position.toFixed(2), ariaValueMax: duration.toFixed(2) });
    if (playing) frame = requestAnimationFrame(refresh);
  }

  function drawMarks(spans) {
    const { duration } = model.get("playlist");
    clearButton.hidden = !model.get("marking");
    marks.replaceChildren();
    const percent = (time) => 100 * Math.min(Math.max((time - model.get("start")) / duration, 0), 1);
    const draw = (kind, [start, end]) => {
      if (!(percent(end) > percent(start))) return;
      const { style } = add(marks, "div", kind);
      style.left = `${percent(start)}%`;
      style.width = `${percent(end) - percent(start)}%`;
    };
    for (const span of model.get("labelled")) draw("sepcore-labelled", span);
    for (const span of spans) draw("sepcore-mark", span);
    draw("sepcore-excerpt", model.get("excerpt"));
  }

  function saveMarks(spans) {
    model.set("marks", spans);
    model.save_changes();
  }

  function drawButtons(playlist) {
    choices.replaceChildren();
    buttons = playlist.tracks.map(({ name, colour }) => {
      const button = add(choices, "button", "", name);
      button.style.setProperty("--track", colour);
      button.onclick = () => choose(name);
      return button;
    });
  }

  function drawSpectrogram(slot, { digest }) {
    const picture = model.get(`image_${slot}`);
    // The pictures follow the sound, and until then the old one is greyed.
    const current = picture.digest === digest;
    image.classList.toggle("sepcore-outdated", !current);
    if (!current || picture === drawn) return;
    URL.revokeObjectURL(image.src);
    image.src = picture.address ?? URL.createObjectURL(new Blob([picture.jpeg], { type: "image/jpeg" }));
    image.alt = `Spectrogram of ${chosen}`;
    drawn = picture;
  }

  async function load() {
    const turn = ++loads;
    const playlist = model.get("playlist");
    root.hidden = !playlist.tracks;
    if (!playlist.tracks) return;
    const clips = playlist.tracks.map((_, slot) => model.get(`clip_${slot}`));
    const cued = cue !== model.get("cue");
    const listening = playlist.tracks.findIndex(({ name }) => name === chosen);
    const slot = Math.max(listening, cued && clips.length > 1 ? 1 : 0);
    sounds.listed = playlist.tracks.map(({ digest }) => digest);
    if (wanted) {
      root.classList.add("sepcore-loading");
      const buffer = await sounds.of(playlist, clips, slot); // first, the one that is being heard
      if (turn !== loads || !buffer) return;
      root.classList.remove("sepcore-loading");
      if (buffer !== transport.buffer) root.dataset.rms = rootMeanSquare(buffer).toPrecision(7);
      transport.use(buffer);
    }
    chosen = playlist.tracks[slot].name;
    const names = playlist.tracks.map(({ name }) => name);
    const layout = JSON.stringify([names, playlist.duration, playlist.top_hz, model.get("start")]);
    if (layout !== laidOut) {
      drawButtons(playlist);
      drawAxes(axes, playlist, model.get("start"));
      laidOut = layout;
    }
    buttons.forEach((button, index) => (button.ariaPressed = String(index === slot)));
    drawMarks(model.get("marks"));
    drawSpectrogram(slot, playlist.tracks[slot]);
    cue = model.get("cue");
    if ((cued || starting) && !transport.playing) toggle();
    refresh();
    if (!wanted) return;
    await Promise.all(playlist.tracks.map((track, other) => track.remainder || sounds.of(playlist, clips, other)));
  }

  function fail(error) {
    starting = false;
    root.classList.remove("sepcore-loading");
    refresh();
    readout.textContent = `Could not load the audio: ${error.message}`;
  }

  function choose(name) {
    chosen = name;
    load().catch(fail);
  }

  // One update changes several traits; load once, after the last.
  let scheduled = 0;
  function reload() {
    clearTimeout(scheduled);
    scheduled = setTimeout(() => load().catch(fail));
  }

  function toggle() {
    const stopping = transport.playing || (starting && !transport.buffer);
    if (stopping) return giveWay();
    window.dispatchEvent(new Event(STARTED)); // which pauses every other player
    if (transport.buffer) transport.play();
    else {
      starting = wanted = true;
      transport.open(model.get("playlist").rate); // Safari allows that only during the click
      reload();
    }
    refresh();
  }

  function seek(position) {
    transport.seek(Math.min(Math.max(position, 0), length()));
    refresh();
  }

  playButton.onclick = toggle;
  loopButton.onclick = () => {
    const { position } = transport;
    transport.loop = !transport.loop;
    seek(position);
  };
  clearButton.onclick = () => saveMarks([]);
  stage.onpointerdown = (down) => {
    if (down.button !== 0) return;
    const box = stage.getBoundingClientRect();
    const share = (event) => Math.min(Math.max((event.clientX - box.left) / box.width, 0), 1);
    const time = (event) => share(event) * length();
    const dragged = (event) => model.get("marking") && Math.abs(event.clientX - down.clientX) > 3;
    const span = (event) => [down, event].map((end) => model.get("start") + time(end)).sort((a, b) => a - b);
    const withDrag = (event) => [...model.get("marks"), span(event)];
    stage.setPointerCapture(down.pointerId);
    stage.onpointermove = (event) => dragged(event) && drawMarks(withDrag(event));
    stage.onpointerup = (event) => (dragged(event) ? saveMarks(withDrag(event)) : seek(time(event)));
    stage.onlostpointercapture = () => {
      stage.onpointermove = stage.onpointerup = null;
      drawMarks(model.get("marks"));
    };
  };
  stage.onkeydown = (event) => {
    const step = { ArrowLeft: -2, ArrowRight: 2 }[event.key];
    if (step) seek(transport.position + step);
    else if (event.key === " ") toggle();
    else if (buttons[event.key - 1]) buttons[event.key - 1].click();
    else return;
    event.preventDefault();
    event.stopPropagation();
  };
  function giveWay() {
    if (!transport.playing && !starting) return;
    starting = false;
    transport.pause();
    refresh();
  }
  window.addEventListener(STARTED, giveWay);
  // A sound that fails here fails again, and is reported, if it is ever listed.
  const receive = ({ digest, rate }, [audio]) => sounds.add(digest, audio, rate).catch(() => {});
  model.on("msg:custom", receive);
  const approach = ({ target, relatedTarget }) => {
    const panel = el.closest(".sepcore-explorer");
    if (panel?.contains(target) && !panel.contains(relatedTarget)) model.send("approached");
  };
  for (const type of APPROACHES) document.addEventListener(type, approach);
  model.on("change", reload);
  reload();

  return () => {
    loads++;
    clearTimeout(scheduled);
    cancelAnimationFrame(frame);
    window.removeEventListener(STARTED, giveWay);
    for (const type of APPROACHES) document.removeEventListener(type, approach);
    model.off("msg:custom", receive);
    model.off("change", reload);
    transport.close();
    URL.revokeObjectURL(image.src);
  };
}

export default { render };
