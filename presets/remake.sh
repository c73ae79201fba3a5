#!/bin/sh
# Remakes the shipped presets. Usage: presets/remake.sh SCORES NOTES [OUTPUT]. README.md says what the folders hold.
set -eu
scores=${1:?Give the folder of the Jeongak Jeongganbo dataset}
notes=${2:?Give the folder of the notes of the paper}
out=${3:-$(dirname "$0")}
credit="Figures computed from the Jeongak Jeongganbo dataset: Kim, Han, Jeong and Valero-Mas (2025) and Han et al. (ISMIR 2024), from the National Gugak Center's scores; github.com/MALerLab/SejongMusic; CC BY-NC-SA 4.0."
papers_credit="Figures computed from the data of Tran, Lee and Jung's paper at github.com/mailant/Gukak, which states no licence."

traditional() {
    livecomp analyze "$scores/$3"_*.txt --part haegeum --no-melody --title "$2" --credit "$credit" -o "$out/$1.json"
}

from_the_paper() {
    livecomp analyze "$notes/$1.csv" --meter "$3" --distance authors --no-melody --title "$2" \
        --credit "$papers_credit" -o "$out/$1-paper.json"
}

traditional suyeonjang "수연장지곡" "밑도드리"
traditional songkuyeo "송구여지곡" "웃도드리"
traditional taryong "평조회상 타령" "평조회상 타령"
from_the_paper suyeonjang "수연장지곡" 6
from_the_paper songkuyeo "송구여지곡" 6
from_the_paper taryong "타령" 12
livecomp analyze "$(dirname "$0")/study.txt" -o "$out/study.json" \
    --credit "An original piece, written for livecomp. It is not traditional music."
