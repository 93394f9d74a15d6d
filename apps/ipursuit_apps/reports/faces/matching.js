/**
 * Give each row of `gains` its own column so that the total is greatest (the Hungarian method).
 * There must be at least as many columns as rows. Returns each column's row, or -1.
 */
function bestMatching(gains, nColumns) {
  const start = nColumns; // a spare column, from which each new row sets out
  const rowOf = new Array(nColumns + 1).fill(-1);
  const rowPrice = new Float64Array(gains.length);
  const columnPrice = new Float64Array(nColumns + 1);

  for (let newRow = 0; newRow < gains.length; newRow++) {
    const slack = new Float64Array(nColumns).fill(Infinity);
    const cameFrom = new Int32Array(nColumns);
    const reached = new Uint8Array(nColumns + 1);
    let column = start;
    rowOf[start] = newRow;

    while (rowOf[column] !== -1) {
      reached[column] = 1;
      const row = rowOf[column];
      let nearest = -1;
      for (let other = 0; other < nColumns; other++) {
        if (reached[other]) continue;
        const cost = -gains[row][other] - rowPrice[row] - columnPrice[other];
        if (cost < slack[other]) [slack[other], cameFrom[other]] = [cost, column];
        if (nearest === -1 || slack[other] < slack[nearest]) nearest = other;
      }
      const step = slack[nearest];
      for (let other = 0; other <= nColumns; other++) {
        if (reached[other]) {
          rowPrice[rowOf[other]] += step;
          columnPrice[other] -= step;
        } else {
          slack[other] -= step;
        }
      }
      column = nearest;
    }
    for (; column !== start; column = cameFrom[column]) rowOf[column] = rowOf[cameFrom[column]];
  }
  return rowOf.slice(0, nColumns);
}
