package migrate

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"runtime/debug"
	"slices"
	"strings"
	"unicode/utf8"
)

// Call returns the row that call makes of a user's function's results. A panic
// becomes an error, and so does text that PostgreSQL cannot store, so that the
// generated step can say which row it was.
func Call(call func() ([]any, error)) (row []any, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	if row, err = call(); err == nil && slices.ContainsFunc(row, unstorable) {
		err = errors.New("a result holds a zero byte or is not UTF-8, so PostgreSQL cannot store it as text")
	}
	return row, err
}

func unstorable(value any) bool {
	switch v := value.(type) {
	case string:
		return unstorableText(v)
	case *string:
		return v != nil && unstorableText(*v)
	case []string:
		return slices.ContainsFunc(v, unstorableText)
	case json.RawMessage:
		return unstorableText(string(v))
	}
	return false
}

func unstorableText(text string) bool {
	return !utf8.ValidString(text) || strings.IndexByte(text, 0) >= 0
}

// Edition returns a digest of the hand-written Go files at the top of sources.
// A generated step keeps the results of an earlier run only if they are of the
// same edition, so that mending a function never leaves rows with its old results.
func Edition(sources fs.FS) (string, error) {
	names, err := fs.Glob(sources, "*.go")
	if err != nil {
		return "", err
	}
	digest := sha256.New()
	for _, name := range names {
		if strings.HasSuffix(name, "_gen.go") || strings.HasSuffix(name, "_test.go") {
			continue
		}
		text, err := fs.ReadFile(sources, name)
		if err != nil {
			return "", err
		}
		digest.Write(text)
	}
	return hex.EncodeToString(digest.Sum(nil)), nil
}
