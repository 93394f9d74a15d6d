/** The outlines and the points of each frame, loaded from the files near the frame in view. */
class Shapes {
  static parts = new Map();

  /** Each file of _shapes.py calls this. */
  static receive(part, frames, clusters) {
    Shapes.parts.set(part, { frames, clusters });
  }

  constructor({ folder, framesAFile }, nFrames, onLoad, onError) {
    Object.assign(this, { folder, framesAFile, onLoad, onError });
    this.nParts = Math.ceil(nFrames / framesAFile);
    this.scripts = new Map();
  }

  /** Load the files round a frame, and forget the others. */
  approach(frame) {
    const here = Math.floor(frame / this.framesAFile);
    const wanted = [here, (here + 1) % this.nParts, Math.max(0, here - 1)];
    for (const [part, script] of this.scripts) {
      if (wanted.includes(part)) continue;
      script.remove();
      this.scripts.delete(part);
      Shapes.parts.delete(part);
    }
    for (const part of wanted) {
      if (this.scripts.has(part)) continue;
      const src = `${this.folder}/${part}.js`;
      this.scripts.set(part, element("script", { src, onload: this.onLoad, onerror: this.onError }));
      document.head.append(this.scripts.get(part));
    }
  }

  /** Return a frame's `outlines` and `points`, with the tracks' `clusters`. They are empty until loaded. */
  at(frame) {
    const part = Shapes.parts.get(Math.floor(frame / this.framesAFile));
    if (!part) return { outlines: {}, points: [], clusters: {} };
    return { ...part.frames[frame % this.framesAFile], clusters: part.clusters };
  }
}
