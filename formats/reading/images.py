"""Redraws an uploaded logo, mark or photo as a plain PNG, so nothing else in its file is kept."""

import io

from formats.reading.text import MAX_FILE_BYTES
from metrology.messages import _, refusal

MAX_PIXELS = 25 * 10**6
_LONGEST_SIDE = 900


def as_png(content: bytes, limit: int = MAX_FILE_BYTES, side: int = _LONGEST_SIDE) -> bytes:
    from PIL import Image, ImageOps

    too_large = refusal("too_large", _("A picture can have up to 5 MB and 25 megapixels."))
    if len(content) > limit:
        raise too_large
    try:
        picture: Image.Image = Image.open(io.BytesIO(content), formats=("PNG", "JPEG"))
        picture.draft("RGB", (side, side))  # a JPEG is then decoded small
        fits = picture.width * picture.height <= MAX_PIXELS
        picture = ImageOps.exif_transpose(picture).convert("RGBA") if fits else picture
    except Image.DecompressionBombError:
        fits = False
    except (OSError, ValueError, SyntaxError):
        raise refusal("not_a_picture", _("This is not a PNG or JPEG picture.")) from None
    if not fits:
        raise too_large
    picture.thumbnail((side, side))
    on_paper, output = Image.new("RGB", picture.size, "white"), io.BytesIO()
    on_paper.paste(picture, mask=picture)
    on_paper.save(output, "PNG")
    return output.getvalue()
