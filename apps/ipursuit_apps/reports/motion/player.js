const FRAMES_A_SECOND = 15;
const SHORT_TRAIL = 10;
const DOUBT_LIMIT = 0.5;

/** The controls round the stage, and what they choose to show. */
class Player {
  constructor(data, tracks, pictures) {
    Object.assign(this, { data, tracks, pictures });
    this.stage = new Stage(byId("stage"), tracks);
    this.frame = data.keyFrame;
    this.timer = null;
    this.chosen = null;
    this.hiddenSlots = new Set();
    this.listen();
    this.showResult();
  }

  listen() {
    const canvas = byId("stage");
    byId("play").onclick = () => this.setPlaying(!this.timer);
    byId("speed").oninput = () => this.setPlaying(Boolean(this.timer));
    byId("frame").oninput = ({ target }) => this.stopAt(Number(target.value));
    byId("options").oninput = () => this.draw();
    byId("source").oninput = () => this.showResult();
    canvas.onpointermove = canvas.onpointerdown = ({ offsetX, offsetY }) => {
      this.choose(this.stage.nearest(this.inSight, this.frame, offsetX, offsetY));
    };
    // A finger leaves when it is lifted, and its choice should stay.
    canvas.onpointerleave = ({ pointerType }) => pointerType === "touch" || this.choose(null);
    canvas.onkeydown = byId("frame").onkeydown = (event) => this.onKey(event);
    new ResizeObserver(() => this.draw()).observe(canvas);
  }

  onKey(event) {
    const action = {
      " ": () => this.setPlaying(!this.timer),
      ArrowLeft: () => this.stopAt(this.frame - 1),
      ArrowRight: () => this.stopAt(this.frame + 1),
      Home: () => this.stopAt(0),
      End: () => this.stopAt(Infinity),
      ArrowDown: () => this.chooseNext(this.inSight, 1),
      ArrowUp: () => this.chooseNext(this.inSight, -1),
      m: () => this.chooseNext(this.inSight.filter((track) => this.mistakes.has(track)), 1),
      Escape: () => this.choose(null),
    }[event.key];
    if (!action || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    action();
  }

  setPlaying(playing) {
    clearInterval(this.timer);
    const advance = () => {
      this.frame = (this.frame + 1) % this.tracks.nFrames;
      this.draw();
    };
    this.timer = playing ? setInterval(advance, 1000 / FRAMES_A_SECOND / byId("speed").value) : null;
    byId("play").textContent = playing ? "Pause" : "Play";
    byId("tip").ariaLive = playing ? "off" : "polite";
  }

  stopAt(frame) {
    this.setPlaying(false);
    this.frame = Math.max(0, Math.min(this.tracks.nFrames - 1, frame));
    this.draw();
  }

  choose(track) {
    if (track === this.chosen) return;
    this.chosen = track;
    this.draw();
  }

  chooseNext(tracks, step) {
    const place = tracks.indexOf(this.chosen);
    const next = place < 0 && step < 0 ? -1 : (place + step) % tracks.length;
    this.choose(tracks.at(next) ?? null);
  }

  /** Take up the method and the colouring that the controls name. */
  showResult() {
    this.found = this.data.results[byId("method").selectedIndex];
    this.layers = byId("show-truth").checked ? this.found.truth : this.found.result;
    this.mistakes = new Set(this.found.mistakes);
    const nDoubtful = this.found.confidence.filter((value) => value < DOUBT_LIMIT).length;
    byId("mistake-count").textContent = this.mistakes.size.toLocaleString("en");
    byId("doubtful-count").textContent = nDoubtful.toLocaleString("en");
    byId("layers").replaceChildren(...this.layers.map((layer) => this.layerSwitch(layer)));
    this.draw();
  }

  layerSwitch({ name, slot, colour, tracks }) {
    const box = element("input", { type: "checkbox", checked: !this.hiddenSlots.has(slot) });
    box.oninput = () => {
      this.hiddenSlots[box.checked ? "delete" : "add"](slot);
      this.draw();
    };
    const swatch = element("span", { className: "swatch" });
    swatch.style.background = colour;
    const count = element("span", { className: "count" }, tracks.length.toLocaleString("en"));
    return element("label", {}, box, swatch, element("bdi", {}, name), count);
  }

  draw() {
    const { frame, pictures, tracks } = this;
    const least = byId("hide-doubtful").checked ? DOUBT_LIMIT : 0;
    const shows = (track) => tracks.isSeen(track, frame) && this.found.confidence[track] >= least;
    const layers = this.layers
      .filter(({ slot }) => !this.hiddenSlots.has(slot))
      .map((layer) => ({ colour: layer.colour, tracks: layer.tracks.filter(shows) }));
    this.inSight = layers.flatMap((layer) => layer.tracks);
    const chosen = this.inSight.includes(this.chosen) ? this.chosen : null;
    const trails = {
      none: [frame, frame],
      short: [Math.max(0, frame - SHORT_TRAIL), frame],
      whole: [0, tracks.nFrames - 1],
    };
    this.stage.draw({
      frame,
      layers,
      chosen,
      trail: trails[byId("trails").value],
      picture: byId("show-picture").checked && (pictures[frame] ?? pictures[0]),
      mistakes: byId("mark-mistakes").checked ? this.inSight.filter((track) => this.mistakes.has(track)) : [],
    });
    this.showFrameNumber();
    this.showTip(chosen);
  }

  showFrameNumber() {
    const { frames } = this.data;
    byId("frame").value = this.frame;
    byId("frame").ariaValueText = `Frame ${frames[this.frame]}`;
    byId("frame-number").textContent = `${frames[this.frame]} / ${frames.at(-1)}`;
  }

  showTip(track) {
    const tip = byId("tip");
    tip.hidden = track === null;
    if (tip.hidden) return;
    const { result, truth, confidence } = this.found;
    const nameIn = (layers) => layers.find((layer) => layer.tracks.includes(track)).name;
    const lines = [
      `Track ${this.data.items[track]}`,
      `${nameIn(result)}, confidence ${confidence[track].toFixed(2)}`,
      truth && `Truth: ${nameIn(truth)}${this.mistakes.has(track) ? " (mistake)" : ""}`,
    ];
    tip.replaceChildren(...lines.filter(Boolean).map((line) => element("div", {}, line)));

    const [x, y] = this.stage.place(track, this.frame);
    const beside = (at, size, room) => Math.max(0, at + 14 + size <= room ? at + 14 : at - 14 - size);
    tip.style.left = `${beside(x, tip.offsetWidth, this.stage.width)}px`;
    tip.style.top = `${beside(y, tip.offsetHeight, this.stage.height)}px`;
  }
}

function loadPicture(src) {
  return new Promise((resolve) => element("img", { onload: ({ target }) => resolve(target), src }));
}

async function start() {
  const data = JSON.parse(byId("data").textContent);
  const [tracks, ...pictures] = await Promise.all([Tracks.unpack(data), ...data.pictures.map(loadPicture)]);
  // The benchmark's table links to a method's result as page.html#method.
  const linked = data.results.findIndex(({ method }) => `#${method}` === location.hash);
  if (linked >= 0) byId("method").selectedIndex = linked;
  new Player(data, tracks, pictures);
  byId("play").disabled = false;
}

start();
