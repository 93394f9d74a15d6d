const TRAIL = 8; // frames

/** The video, the canvas over it, and their controls. */
class VideoPlayer {
  constructor(data) {
    this.data = data;
    this.video = byId("video");
    this.pen = byId("stage").getContext("2d");
    this.frame = 0;
    const complain = () => (byId("trouble").hidden = false);
    this.shapes = new Shapes(data.shapes, data.frames.count, () => this.draw(), complain);
    this.video.onerror = complain;
    if (this.video.error) complain();
    this.listen();
    this.follow();
    byId("play").disabled = false;
  }

  listen() {
    const { video } = this;
    byId("play").onclick = byId("stage").onclick = () => this.toggle();
    video.onplay = video.onpause = () => (byId("play").textContent = video.paused ? "Play" : "Pause");
    byId("speed").oninput = ({ target }) => (video.playbackRate = target.value);
    byId("frame").oninput = ({ target }) => this.stopAt(Number(target.value));
    byId("options").oninput = byId("objects").oninput = () => this.draw();
    byId("stage").onkeydown = byId("frame").onkeydown = (event) => this.onKey(event);
    for (const bar of document.querySelectorAll(".timeline")) {
      bar.onclick = ({ clientX }) => {
        const { left, width } = bar.getBoundingClientRect();
        this.stopAt(Math.floor(((clientX - left) / width) * this.data.frames.count));
      };
    }
    new ResizeObserver(() => this.draw()).observe(byId("stage"));
  }

  onKey(event) {
    const action = {
      " ": () => this.toggle(),
      ArrowLeft: () => this.stopAt(this.frame - 1),
      ArrowRight: () => this.stopAt(this.frame + 1),
      Home: () => this.stopAt(0),
      End: () => this.stopAt(Infinity),
    }[event.key];
    if (!action || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    action();
  }

  /** Draw whenever the browser shows a new frame, so that the masks never lag behind it. */
  follow() {
    this.video.requestVideoFrameCallback((_, { mediaTime }) => {
      if (!this.video.seeking) this.show(Math.round(mediaTime * this.data.rate));
      this.follow();
    });
  }

  toggle() {
    // A pause that comes before the start rejects the promise, and is no fault.
    if (this.video.paused) this.video.play().catch(() => {});
    else this.video.pause();
  }

  stopAt(frame) {
    this.video.pause();
    this.show(frame);
    this.video.currentTime = (this.frame + 0.25) / this.data.rate;
  }

  show(frame) {
    this.frame = Math.max(0, Math.min(this.data.frames.count - 1, frame));
    this.draw();
  }

  draw() {
    const canvas = byId("stage");
    canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
    this.shapes.approach(this.frame);
    const unticked = byId("objects").querySelectorAll("input:not(:checked)");
    const hidden = new Set([...unticked].map((box) => Number(box.value)));
    // A video that is not displayed at all would stop reporting its frames.
    this.video.style.opacity = byId("show-video").checked ? 1 : 0.01;
    if (byId("show-masks").checked) this.drawMasks(hidden);
    if (byId("show-tracks").checked) this.drawTracks(hidden);
    this.showFrameNumber();
  }

  drawMasks(hidden) {
    const { pen } = this;
    Object.assign(pen, { lineWidth: 2 * devicePixelRatio, lineJoin: "round" });
    for (const [number, rings] of Object.entries(this.shapes.at(this.frame).outlines)) {
      if (hidden.has(Number(number))) continue;
      pen.beginPath();
      for (const ring of rings) {
        pen.moveTo(...this.place(ring, 0));
        for (let i = 2; i < ring.length; i += 2) pen.lineTo(...this.place(ring, i));
        pen.closePath();
      }
      pen.fillStyle = pen.strokeStyle = this.colour(number);
      pen.globalAlpha = 0.5;
      pen.fill("evenodd");
      pen.globalAlpha = 1;
      pen.stroke();
    }
  }

  drawTracks(hidden) {
    const { pen } = this;
    const trails = new Map();
    for (let frame = this.frame; frame >= Math.max(0, this.frame - TRAIL); frame--) {
      const { points } = this.shapes.at(frame);
      for (let i = 0; i < points.length; i += 3) {
        if (frame === this.frame) trails.set(points[i], []);
        trails.get(points[i])?.push(this.place(points, i + 1));
      }
    }
    const { clusters } = this.shapes.at(this.frame);
    pen.lineWidth = devicePixelRatio;
    for (const [track, trail] of trails) {
      if (hidden.has(clusters[track])) continue;
      pen.fillStyle = pen.strokeStyle = this.colour(clusters[track]);
      pen.beginPath();
      for (const place of trail) pen.lineTo(...place);
      pen.stroke();
      pen.beginPath();
      pen.arc(...trail[0], 2.5 * devicePixelRatio, 0, 2 * Math.PI);
      pen.fill();
    }
  }

  place(values, index) {
    const { width, height } = this.pen.canvas;
    const { stepsAcross } = this.data;
    return [(values[index] / stepsAcross) * width, (values[index + 1] / stepsAcross) * height];
  }

  colour(number) {
    const { colours, leftOutColour } = this.data;
    return number < 0 ? leftOutColour : colours[number % colours.length];
  }

  showFrameNumber() {
    const { first, step, count } = this.data.frames;
    const number = first + step * this.frame;
    byId("frame").value = this.frame;
    byId("frame").ariaValueText = `Frame ${number}`;
    byId("frame-number").textContent = `${number} / ${first + step * (count - 1)}`;
    byId("objects").style.setProperty("--now", `${(100 * (this.frame + 0.5)) / count}%`);
  }
}

new VideoPlayer(JSON.parse(byId("data").textContent));
