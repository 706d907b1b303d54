package textfile

import (
	"errors"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/transform"
)

const (
	byteOrderMark = '\ufeff'
	dosEndOfFile  = 0x1a
)

// cleaner mends line ends and stray Windows-1252 bytes, and drops byte-order
// marks, which joined files have in their middle too.
type cleaner struct {
	transform.NopResetter
	strict, guessed, afterReturn bool
}

func (c *cleaner) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		if written+utf8.UTFMax > len(dst) {
			return written, read, transform.ErrShortDst
		}
		if n := plainPrefix(src[read:]); n > 0 && !c.afterReturn {
			n = copy(dst[written:], src[read:read+n])
			written, read = written+n, read+n
			continue
		}
		if !atEOF && !utf8.FullRune(src[read:]) {
			return written, read, transform.ErrShortSrc
		}
		r, size := utf8.DecodeRune(src[read:])
		switch {
		case r == 0:
			return written, read, errors.New("it holds a zero byte, so it is not text; save it as plain text or CSV")
		case r == utf8.RuneError && size == 1 && c.strict:
			return written, read, errors.New("it is not valid UTF-8; name its real encoding")
		case r == utf8.RuneError && size == 1:
			c.guessed = true
			written += utf8.EncodeRune(dst[written:], windows1252(src[read]))
		case r == '\r':
			written += utf8.EncodeRune(dst[written:], '\n')
		case r == byteOrderMark, r == dosEndOfFile, r == '\n' && c.afterReturn:
		default:
			written += utf8.EncodeRune(dst[written:], r)
		}
		c.afterReturn = r == '\r'
		read += size
	}
	return written, read, nil
}

// plainPrefix counts the leading bytes that need no change.
func plainPrefix(text []byte) int {
	for i, b := range text {
		if b >= utf8.RuneSelf || b < ' ' && b != '\n' && b != '\t' {
			return i
		}
	}
	return len(text)
}

// windows1252 keeps the five unassigned bytes apart, so that two names never merge.
func windows1252(b byte) rune {
	if r := charmap.Windows1252.DecodeByte(b); r != utf8.RuneError {
		return r
	}
	return rune(b)
}
