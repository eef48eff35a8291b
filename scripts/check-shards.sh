#!/bin/sh
# Runs a sweep in shards under GNU parallel, and checks that merging them gives the bytes of a single run.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
cp "$root/examples/steady.yaml" .
ln -s "$root/dist/node/cli.js" thinlayer

sweep='./thinlayer sweep steady.yaml --set eps=log:1e-10:1e-2:1001 --flux --backend cpu'
$sweep --out whole.csv >/dev/null
parallel --halt now,fail=1 "$sweep --shard {}/7 --out part-{}.json" ::: 1 2 3 4 5 6 7 >/dev/null
./thinlayer merge part-*.json --out merged.csv
cmp whole.csv merged.csv

rm part-3.json
status=0
./thinlayer merge part-*.json 2>message || status=$?
test "$status" = 2
grep 'shard 3 of 7 is missing' message >/dev/null
echo 'The merged shards equal a single run, and a missing one is noticed.'
