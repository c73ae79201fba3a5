#!/bin/sh
# Remakes the shipped presets. Usage: presets/remake.sh FOLDER, where FOLDER holds the dataset's scores.
set -eu
scores=${1:?Give the folder of the Jeongak Jeongganbo dataset}
out=${2:-$(dirname "$0")}
credit="Figures computed from the Jeongak Jeongganbo dataset: Kim, Han, Jeong and Valero-Mas (2025) and Han et al. (ISMIR 2024), from the National Gugak Center's scores; github.com/MALerLab/SejongMusic; CC BY-NC-SA 4.0."

traditional() {
    livecomp analyze "$scores/$3"_*.txt --part haegeum --no-melody --title "$2" --credit "$credit" -o "$out/$1.json"
}

traditional suyeonjang "수연장지곡" "밑도드리"
traditional songkuyeo "송구여지곡" "웃도드리"
traditional taryong "평조회상 타령" "평조회상 타령"
livecomp analyze "$(dirname "$0")/study.txt" -o "$out/study.json" \
    --credit "An original piece, written for livecomp. It is not traditional music."
