#!/bin/sh
# Retrains the shipped models. Usage: models/retrain.sh FOLDER, where FOLDER holds the dataset's scores.
set -eu
scores=${1:?Give the folder of the Jeongak Jeongganbo dataset}
out=${2:-$(dirname "$0")}
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

traditional() {
    livecomp analyze "$scores/$2"_*.txt --part haegeum -o "$work/$1.json" >/dev/null
    livecomp train "$work/$1.json" --generator mlp -o "$out/$1.mlp.safetensors"
}

traditional suyeonjang "밑도드리"
traditional songkuyeo "웃도드리"
traditional taryong "평조회상 타령"
python -m livecomp.training.ensemble "$scores" "$out/court.ensemble.safetensors"
for generator in mlp b; do
    livecomp train "$(dirname "$0")/../presets/study.json" --generator $generator -o "$out/study.$generator.safetensors"
done
