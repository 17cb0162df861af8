"""Users' text in a PDF: never read as markup, and never lost for want of a glyph."""

import functools
import importlib.util
import itertools
import unicodedata
from pathlib import Path
from xml.sax.saxutils import escape

from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Paragraph

REGULAR, BOLD = "DejaVuSans", "DejaVuSans-Bold"
#: DejaVu has no Chinese, Japanese or Korean. PDF readers supply these fonts; the codec tells what each holds.
_EAST_ASIAN = {
    "STSong-Light": "gb2312",
    "HeiseiKakuGo-W5": "shift_jis",
    "HYGothic-Medium": "euc_kr",
    "MSung-Light": "big5",
}


@functools.cache
def load_fonts() -> frozenset[int]:
    """Register the fonts, and return the characters that both weights of DejaVu can draw."""
    package = importlib.util.find_spec("matplotlib")
    assert package and package.origin
    folder = Path(package.origin).parent / "mpl-data" / "fonts" / "ttf"
    fonts = [TTFont(name, folder / f"{name}.ttf") for name in (REGULAR, BOLD)]
    for font in (*fonts, *map(UnicodeCIDFont, _EAST_ASIAN)):
        pdfmetrics.registerFont(font)
    pdfmetrics.registerFontFamily(REGULAR, normal=REGULAR, bold=BOLD)
    return frozenset.intersection(*(frozenset(font.face.charToGlyph) for font in fonts))


@functools.lru_cache(maxsize=10_000)
def _font_for(character: str) -> str:
    if character.isspace() or ord(character) in load_fonts():
        return REGULAR
    return next((font for font, codec in _EAST_ASIAN.items() if character.encode(codec, "ignore")), "")


def markup(text: str) -> str:
    """Return paragraph markup that shows the text as it is. A character that no font has shows as its number.

    >>> markup("wall <nominal> & σ \\U0001F9FF")
    'wall &lt;nominal&gt; &amp; σ [U+1F9FF]'
    """
    parts = []
    for font, characters in itertools.groupby(unicodedata.normalize("NFC", text), _font_for):
        run = "".join(character if font else f"[U+{ord(character):04X}]" for character in characters)
        parts.append(escape(run) if font in (REGULAR, "") else f'<font name="{font}">{escape(run)}</font>')
    return "".join(parts)


def style(size: float = 8.5, bold: bool = False, **more: object) -> ParagraphStyle:
    load_fonts()
    return ParagraphStyle("", fontName=BOLD if bold else REGULAR, fontSize=size, leading=1.3 * size, **more)  # type: ignore[arg-type]


def paragraph(text: str, look: ParagraphStyle | None = None) -> Paragraph:
    return Paragraph(markup(text), look or style())
