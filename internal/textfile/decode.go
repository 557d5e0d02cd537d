package textfile

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"

	"github.com/lockstep-go/lockstep/internal/model"
)

// Decode returns the file's text with LF line ends. It reads UTF-8 with or
// without a byte-order mark, and UTF-16 with one. Any other encoding cannot be
// told for sure, so it is an error.
func Decode(name string, data []byte) (string, error) {
	if bytes.HasPrefix(data, []byte{0xFF, 0xFE}) || bytes.HasPrefix(data, []byte{0xFE, 0xFF}) {
		decoded, err := unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM).NewDecoder().Bytes(data)
		if err != nil || bytes.ContainsRune(decoded, utf8.RuneError) {
			return "", model.Problem{Pos: model.Position{File: name}, Message: "the file is not valid UTF-16; save it as UTF-8"}
		}
		data = decoded
	}
	text := strings.TrimPrefix(string(data), "\ufeff")
	if strings.Contains(text, "\r") {
		text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)
	}
	for i, r := range text {
		if r == 0 || r == utf8.RuneError && !strings.HasPrefix(text[i:], "\ufffd") {
			pos := model.Position{File: name, Line: 1 + strings.Count(text[:i], "\n"), Column: i - strings.LastIndexByte(text[:i], '\n')}
			return "", model.Problem{Pos: pos, Message: "the file is not UTF-8 (a legacy code page, or UTF-16 with no byte-order mark?); save it as UTF-8"}
		}
	}
	return text, nil
}
