"""The limits on what pages can ask of the server. docs/web.md states them."""

MAX_PLAYING_PAGES = 8
MAX_WATCHING_PAGES = 24  # They are counted apart, so that an audience cannot lock the performer out.
MAX_CONNECTIONS = 128  # besides the pages' sockets
MAX_MESSAGE_BYTES = 4096
MESSAGES_A_SECOND = 150  # from one page, which may also send a second's worth at once
STALE_SECONDS = 2.0  # A command is dropped if the newest news that its page had seen is older than this.
SILENT_SECONDS = 10.0  # A page that has confirmed nothing for so long is dropped.
MAX_UPLOAD_BYTES = 8 * 2**20
UPLOAD_SECONDS = 60  # for sending a score, and again for analysing it
