package ledger

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/lockstep-go/lockstep/internal/model"
	"github.com/lockstep-go/lockstep/internal/textfile"
)

// Format is the version of the stored formats that this release writes, and the newest that it reads.
const Format = 1

// stored are the types that this package turns into JSON. None of them can fail to marshal.
type stored interface {
	*Lock | *Record | *model.Class | *model.Enum
}

func compact[T stored](value T) []byte {
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		panic(err)
	}
	return b.Bytes()
}

// layOut breaks compact JSON into lines that suit a diff: one for each setting,
// class, property, index or guard.
func layOut(in []byte) []byte {
	out := make([]byte, 0, len(in)+len(in)/8)
	var broken []bool // for each open container, whether its members have lines of their own
	indent := 0
	newline := func() { out = append(append(out, '\n'), "        "[:indent]...) }
	for i := 0; i < len(in); i++ {
		switch c := in[i]; c {
		case '"':
			end := stringEnd(in, i)
			out, i = append(out, in[i:end]...), end-1
		case '{', '[':
			out, broken = append(out, c), append(broken, breaks(c, in[i+1], len(broken)))
			if broken[len(broken)-1] {
				indent++
				newline()
			}
		case '}', ']':
			if broken[len(broken)-1] {
				indent--
				newline()
			}
			out, broken = append(out, c), broken[:len(broken)-1]
		case ',':
			if out = append(out, c); broken[len(broken)-1] {
				newline()
			}
		case ':':
			if out = append(out, c); broken[len(broken)-1] {
				out = append(out, ' ')
			}
		default:
			out = append(out, c)
		}
	}
	return out
}

func breaks(open, first byte, depth int) bool {
	switch {
	case first == '}' || first == ']':
		return false
	case open == '{':
		return depth <= 1
	}
	return depth <= 2 || depth <= 4 && first == '{'
}

func stringEnd(in []byte, start int) int {
	for i := start + 1; ; i++ {
		switch in[i] {
		case '\\':
			i++
		case '"':
			return i + 1
		}
	}
}

// decode reads a stored file into value, whose format member is at format.
// The error is a model.Problem.
func decode[T stored](file string, data []byte, value T, format *int) error {
	text, err := textfile.Decode(file, data)
	if err != nil {
		return err
	}
	if err := Conflict(file, text); err != nil {
		return err
	}
	decoder := json.NewDecoder(strings.NewReader(text))
	// A member that this release does not know would be lost when it next writes the file.
	decoder.DisallowUnknownFields()
	err = decoder.Decode(value)
	if _, end := decoder.Token(); err == nil && end != io.EOF {
		err = errors.New("text follows its end")
	}
	const upgrade = "upgrade Lockstep: go get -tool github.com/lockstep-go/lockstep/cmd/lockstep@latest"
	pos := model.Position{File: file}
	switch syntax, isSyntax := errors.AsType[*json.SyntaxError](err); {
	case *format > Format:
		return model.Problem{Pos: pos, Message: fmt.Sprintf("a newer Lockstep wrote this file, in format %d, and this one reads up to format %d; %s", *format, Format, upgrade)}
	case isSyntax:
		return damaged(positionAt(file, text, int(syntax.Offset)), err)
	case err != nil && strings.HasPrefix(err.Error(), "json: unknown field "):
		return model.Problem{Pos: pos, Message: fmt.Sprintf("a newer Lockstep seems to have written this file (%s); %s", strings.TrimPrefix(err.Error(), "json: "), upgrade)}
	case err != nil:
		return damaged(pos, err)
	case *format < 1:
		return damaged(pos, errors.New("it states no format"))
	}
	return nil
}

func damaged(pos model.Position, cause error) error {
	return model.Problem{Pos: pos, Message: fmt.Sprintf("the file is damaged (%v); only Lockstep should write it, so restore it from version control", cause)}
}

func positionAt(file, text string, offset int) model.Position {
	before := text[:min(offset, len(text))]
	return model.Position{File: file, Line: 1 + strings.Count(before, "\n"), Column: len(before) - strings.LastIndexByte(before, '\n') - 1}
}

// Conflict returns a model.Problem if git has left conflict markers in text.
func Conflict(file, text string) error {
	const marker = "<<<<<<< "
	at := strings.Index(text, "\n"+marker) + 1
	if strings.HasPrefix(text, marker) {
		at = 0
	} else if at == 0 {
		return nil
	}
	return model.Problem{
		Pos:     positionAt(file, text, at+1),
		Message: "the file has conflict markers; resolve the conflicts in your own files, then run \"lockstep rebase\"",
	}
}
