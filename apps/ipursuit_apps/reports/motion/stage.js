const NIGHT = "#14171c";
const TRAIL_SEGMENTS = 24000; // more in one frame would slow the playback, and only make a blur
const ROUND_POINTS = 3000; // beyond it, points are squares, which are much quicker to draw
const REACH = 14; // pixels from the pointer

/**
 * The canvas. A view to draw has the `frame`, the `trail` as [first, last] frames, the `picture`,
 * `layers` with the colour and the tracks in sight, `mistakes`, and the `chosen` track or null.
 */
class Stage {
  constructor(canvas, tracks) {
    this.canvas = canvas;
    this.tracks = tracks;
    this.pen = canvas.getContext("2d", { alpha: false });
  }

  draw({ frame, trail, picture, layers, mistakes, chosen }) {
    this.clear(picture);
    const nPoints = layers.reduce((sum, layer) => sum + layer.tracks.length, 0);
    const radius = Math.max(1, Math.min(4, this.width / 170, 0.2 * Math.sqrt((this.width * this.height) / nPoints)));
    const largestFirst = [...layers].sort((a, b) => b.tracks.length - a.tracks.length);

    const stride = Math.ceil((nPoints * (trail[1] - trail[0])) / TRAIL_SEGMENTS);
    this.pen.globalAlpha = 0.55;
    for (const { colour, tracks } of stride ? largestFirst : []) {
      this.drawTrails(tracks.filter((_, place) => place % stride === 0), trail, colour, 1);
    }
    this.pen.globalAlpha = 1;
    for (const { colour, tracks } of largestFirst) {
      this.drawPoints(tracks, frame, colour, radius, nPoints <= ROUND_POINTS);
    }
    this.drawCrosses(mistakes, frame, radius + 2);
    if (chosen !== null) this.drawChosen(chosen, frame, radius + 5);
  }

  clear(picture) {
    const { canvas, pen } = this;
    [this.width, this.height] = [canvas.clientWidth, canvas.clientHeight];
    const [width, height] = [this.width, this.height].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    pen.setTransform(width / this.width, 0, 0, height / this.height, 0, 0);
    pen.fillStyle = NIGHT;
    pen.fillRect(0, 0, this.width, this.height);
    if (!picture) return;
    pen.globalAlpha = 0.6;
    pen.drawImage(picture, 0, 0, this.width, this.height);
  }

  place(track, frame) {
    return [this.tracks.x(track, frame) * this.width, this.tracks.y(track, frame) * this.height];
  }

  drawTrails(tracks, [first, last], colour, lineWidth) {
    const { pen } = this;
    Object.assign(pen, { strokeStyle: colour, lineWidth });
    for (const track of tracks) {
      pen.beginPath();
      let joined = false;
      for (let frame = first; frame <= last; frame++) {
        const seen = this.tracks.isSeen(track, frame);
        if (seen) pen[joined ? "lineTo" : "moveTo"](...this.place(track, frame));
        joined = seen;
      }
      pen.stroke();
    }
  }

  drawPoints(tracks, frame, colour, radius, round) {
    const { pen } = this;
    Object.assign(pen, { fillStyle: colour, strokeStyle: NIGHT, lineWidth: 0.75 });
    for (const track of tracks) {
      const [x, y] = this.place(track, frame);
      if (round) {
        pen.beginPath();
        pen.arc(x, y, radius, 0, 2 * Math.PI);
        pen.fill();
        pen.stroke();
      } else {
        pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
      }
    }
  }

  drawCrosses(tracks, frame, arm) {
    const { pen } = this;
    for (const [strokeStyle, lineWidth] of [[NIGHT, 0.6 * arm], ["#fff", 0.25 * arm]]) {
      Object.assign(pen, { strokeStyle, lineWidth });
      for (const track of tracks) {
        const [x, y] = this.place(track, frame);
        pen.beginPath();
        for (const slope of [1, -1]) {
          pen.moveTo(x - arm, y - slope * arm);
          pen.lineTo(x + arm, y + slope * arm);
        }
        pen.stroke();
      }
    }
  }

  drawChosen(track, frame, radius) {
    this.drawTrails([track], [0, this.tracks.nFrames - 1], "#fff", 2);
    this.pen.beginPath();
    this.pen.arc(...this.place(track, frame), radius, 0, 2 * Math.PI);
    this.pen.stroke();
  }

  /** Return the one of `tracks` that is nearest to a place on the canvas, or null if none is near. */
  nearest(tracks, frame, x, y) {
    let [best, least] = [null, REACH];
    for (const track of tracks) {
      const [trackX, trackY] = this.place(track, frame);
      const distance = Math.hypot(trackX - x, trackY - y);
      if (distance < least) [best, least] = [track, distance];
    }
    return best;
  }
}
