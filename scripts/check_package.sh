#!/usr/bin/env bash
# Use ipursuit as someone would who installed it, away from the checkout: `make package`.
# The argument is the Python that has the dev extra.
set -euo pipefail
dev_python=$(cd "$(dirname "$1")" && pwd)/python
checkout=$(cd "$(dirname "$0")/.." && pwd)
elsewhere=$(mktemp -d)
trap 'rm -rf "$elsewhere"' EXIT
cd "$elsewhere"
export IPURSUIT_CACHE=$elsewhere/cache PIP_DISABLE_PIP_VERSION_CHECK=1

"$dev_python" -m build --outdir . "$checkout" --quiet
wheel=$(ls "$elsewhere"/*.whl)
"$dev_python" "$checkout/scripts/sample_inputs.py"
"$dev_python" -m venv venv
unset PYTHONPATH
PATH=$elsewhere/venv/bin:$PATH
pip install --quiet --no-compile "$wheel"
pip freeze | sort >required.txt

# Without its extra, a command must say what to install. With that extra alone, it must work.
try_extra() {
    local extra=$1
    shift
    if "$@" 2>refusal.txt; then
        echo "This ran without the $extra extra: $*" >&2
        return 1
    fi
    grep -F "pip install \".[$extra]\"" refusal.txt
    pip install --quiet --no-compile "$wheel[$extra]"
    "$@"
    pip freeze | sort | comm -23 - required.txt >added.txt
    pip uninstall --quiet --yes --requirement added.txt
}

ipursuit demo --out demo
try_extra photos ipursuit faces album --features network --models models --out from_photos
try_extra video ipursuit motion clip.mp4 --out from_video
try_extra tables ipursuit cluster points.xlsx --labels labels.parquet --out from_tables
test -s demo/index.html -a -s from_photos/index.html -a -s from_video/masks/00000.png

pip install --quiet --no-compile "$wheel[dask]"
python -c "
import dask.array, distributed, ipursuit, ipursuit_datasets
X, truth = ipursuit_datasets.make_subspaces(random_state=0)
labels = ipursuit.IPursuit(3).fit_predict(dask.array.from_array(X, chunks=(100, -1)))
assert ipursuit.clustering_error(truth, labels.compute()) == 0"

pip uninstall --quiet --yes ipursuit
pip install --quiet --no-compile "ipursuit[photos,video] @ git+file://localhost$checkout"
ipursuit demo --out demo
ipursuit faces album --models models --out from_photos
ipursuit motion clip.mp4 --out from_video
echo "The package works."
