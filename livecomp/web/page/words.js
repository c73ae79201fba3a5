// The page's words, in English and in Korean. `?lang=` chooses, or else the browser's own language.

const asked = new URLSearchParams(location.search).get("lang") ?? navigator.language;
export const language = asked.startsWith("ko") ? "ko" : "en";

/** Each entry has the English and then the Korean. A {} stands for a value. */
const WORDS = {
  connecting: ["Connecting…", "연결하는 중…"],
  lost: [
    "Not connected. Nothing is sent. Trying again… If livecomp was started anew, open the address that it shows.",
    "연결이 끊겼습니다. 아무것도 보내지 않습니다. 다시 연결하는 중… livecomp를 새로 시작했다면 새 주소를 여세요.",
  ],
  full: ["Too many pages are open. Close one.", "열린 페이지가 너무 많습니다. 하나를 닫으세요."],
  otherLanguage: ["한국어", "English"],
  play: ["Play", "연주"],
  stop: ["Stop", "정지"],
  finish: ["Finish", "마침"],
  lock: ["Lock", "반복"],
  panic: ["Panic", "긴급 정지"],
  record: ["Record", "녹음"],
  capture: ["Capture", "선율 담기"],
  cancel: ["Call off", "취소"],
  stopped: ["stopped", "정지됨"],
  where: ["gak {} · beat {}", "{}각 · {}박"],
  gak: ["gak {}", "{}각"],
  finishing: ["Finishing", "마치는 중"],
  recording: ["recording", "녹음 중"],
  captured: ["{} notes captured", "{}음 담음"],
  nextGak: ["Next gak: {}", "다음 각: {}"],
  nextBeat: ["Next beat: {}", "다음 박: {}"],
  waits: ["waits", "대기"],
  pads: ["Cycles", "사이클"],
  cycle: ["Cycle {}", "사이클 {}"],
  noCycles: ["This piece has no cycles.", "이 곡에는 사이클이 없습니다."],
  mute: ["Mute", "끄기"],
  hold: ["Hold", "유지"],
  solo: ["Solo", "솔로"],
  muted: ["muted", "꺼짐"],
  held: ["held", "유지"],
  soloed: ["solo", "솔로"],
  sounding: ["sounding", "울림"],
  matrix: ["Matrix", "행렬"],
  seek: ["Seek", "이동"],
  loop: ["Loop", "구간"],
  draw: ["Draw", "그리기"],
  undo: ["Undo", "되돌리기"],
  endLoop: ["No loop", "구간 해제"],
  column: ["column {} of {}", "{} / {}열"],
  cursor: ["Cycle {}, column {}: {}", "사이클 {}, {}열: {}"],
  matrixKeys: ["The matrix. Arrows move, and Enter acts.", "행렬. 화살표로 옮기고 Enter로 실행합니다."],
  loopBegun: ["The loop begins at column {}. Choose its end.", "구간은 {}열에서 시작합니다. 끝을 고르세요."],
  on: ["on", "켬"],
  off: ["off", "끔"],
  players: ["Players", "연주자"],
  leads: ["leads", "주선율"],
  rests: ["resting", "쉬는 중"],
  scenes: ["Scenes", "장면"],
  sceneName: ["Name for a new scene", "새 장면의 이름"],
  save: ["Save", "저장"],
  set: ["Set", "세트"],
  section: ["Section {} of {}: {}", "{} / {} 단락: {}"],
  previous: ["Previous", "이전"],
  next: ["Next: {}", "다음: {}"],
  pieces: ["Pieces", "곡"],
  drop: ["Drop a score on the page, or choose one", "악보를 페이지에 끌어다 놓거나 고르세요"],
  part: ["Part, if it has several", "파트 (여럿일 때)"],
  analysing: ["Analysing {}…", "{} 분석 중…"],
  analysed: ["{}: {} notes, {} cycles", "{}: {}음, 사이클 {}개"],
  tooLarge: ["A score for the page may have {} MB.", "악보는 {} MB까지 올릴 수 있습니다."],
  notSent: ["The score could not be sent.", "악보를 보내지 못했습니다."],
  playIt: ["Play it", "이 곡 연주"],
  takes: ["Takes", "녹음 파일"],
  noTakes: ["A take is listed here once you have ended it.", "녹음을 끝내면 여기에 나옵니다."],
  commands: ["commands", "명령 목록"],
  settings: ["Settings", "설정"],
  lockLength: ["gak to lock", "반복할 각 수"],
  source: ["matrix source", "행렬 출처"],
  show: ["Show", "보여 주기"],
  network: ["The network of notes. Sounding: {}", "음의 네트워크. 울리는 사이클: {}"],
  jeongganbo: ["Jeongganbo", "정간보"],
  rest: ["rest", "쉼"],
};

/**
 * The Korean for livecomp's own names of settings, players and changes. A name that is missing stays as it is.
 * @type {Record<string, string>}
 */
const KOREAN_NAMES = {
  generator: "생성기",
  seed: "시드",
  lead: "주선율 악기",
  edition: "판",
  tempo: "빠르기",
  temperature: "온도",
  returns: "악구 되풀이",
  transpose: "조옮김",
  tonic: "으뜸음",
  mode: "선법",
  level: "음량",
  velocity: "벨로시티",
  channel: "채널",
  channels: "채널",
  program: "프로그램",
  bank: "뱅크",
  underrun: "열이 없을 때",
  ornaments: "시김새",
  expression: "표현",
  heterophony: "헤테로포니",
  intensity: "강도",
  arc: "기복",
  ritardando: "끝을 늦춤",
  layers: "레이어",
  layer: "레이어",
  tuning: "조율",
  drum: "장구",
  pattern: "장단",
  voice: "음색",
  answer: "주고받기",
  quantize: "바뀌는 때",
  glide: "장면 전환 길이",
  daegeum: "대금",
  piri: "피리",
  haegeum: "해금",
  ajaeng: "아쟁",
  gayageum: "가야금",
  geomungo: "거문고",
  janggu: "장구",
  mute: "끄기",
  unmute: "켜기",
  hold: "유지",
  "let go": "유지 해제",
  solo: "솔로",
  unsolo: "솔로 해제",
  scene: "장면",
  preset: "곡",
  section: "단락",
  seek: "이동",
  loop: "구간",
  "end the loop": "구간 해제",
};

/**
 * @param {keyof typeof WORDS} word
 * @param {(string | number)[]} values
 */
export function say(word, ...values) {
  return WORDS[word][language === "ko" ? 1 : 0].replace(/\{\}/g, () => String(values.shift()));
}

/** @param {string} name One of livecomp's names, such as "piri_level". */
export function named(name) {
  const words = name.split("_");
  return words.map((word) => (language === "ko" ? (KOREAN_NAMES[word] ?? word) : word)).join(" ");
}

/** @param {string} change A pending change as livecomp words it, such as "mute 3". */
export function inWords(change) {
  return change.replace(/^(let go|end the loop|\w+)/, named);
}
