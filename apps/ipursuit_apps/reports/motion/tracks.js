/** Where each track is in each frame, as fractions of the stage. */
class Tracks {
  /** Undo `_packed_positions` in _player.py. */
  static async unpack({ positions, items, stepsAcross }) {
    const text = atob(positions);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    const codes = new Uint16Array(await new Response(stream).arrayBuffer());
    const perFrame = 2 * items.length;
    for (let i = perFrame; i < codes.length; i++) codes[i] += codes[i - perFrame];
    return new Tracks(codes, items.length, stepsAcross);
  }

  constructor(codes, count, stepsAcross) {
    Object.assign(this, { codes, count, stepsAcross });
    this.nFrames = codes.length / (2 * count);
  }

  isSeen(track, frame) {
    return this.codes[2 * (frame * this.count + track)] !== 0;
  }

  x(track, frame) {
    return this.codes[2 * (frame * this.count + track)] / this.stepsAcross - 1;
  }

  y(track, frame) {
    return this.codes[2 * (frame * this.count + track) + 1] / this.stepsAcross - 1;
  }
}
