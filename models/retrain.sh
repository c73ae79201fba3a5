#!/bin/sh
# Retrains the shipped models. Usage: models/retrain.sh SCORES NOTES [OUTPUT], with the folders of presets/remake.sh.
set -eu
scores=${1:?Give the folder of the Jeongak Jeongganbo dataset}
notes=${2:?Give the folder of the notes of the paper}
out=${3:-$(dirname "$0")}
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

traditional() {
    livecomp analyze "$scores/$2"_*.txt --part haegeum -o "$work/$1.json" >/dev/null
    livecomp train "$work/$1.json" --generator mlp -o "$out/$1.mlp.safetensors"
}

from_the_paper() {
    livecomp analyze "$notes/$1.csv" --meter "$2" --distance authors -o "$work/$1-paper.json" >/dev/null
    livecomp train "$work/$1-paper.json" --generator mlp -o "$out/$1-paper.mlp.safetensors"
}

traditional suyeonjang "밑도드리"
traditional songkuyeo "웃도드리"
traditional taryong "평조회상 타령"
from_the_paper suyeonjang 6
from_the_paper songkuyeo 6
from_the_paper taryong 12
python -m livecomp.training.ensemble "$scores" "$out/court-2.ensemble.safetensors"
for generator in mlp b; do
    livecomp train "$(dirname "$0")/../presets/study.json" --generator $generator -o "$out/study.$generator.safetensors"
done
