package textfile

import (
	"strings"
	"testing"
)

func TestDecode(t *testing.T) {
	for _, data := range []string{"é\nb", "\ufeffé\r\nb", "é\rb", "\xff\xfe\xe9\x00\r\x00\n\x00b\x00", "\xfe\xff\x00\xe9\x00\n\x00b"} {
		if got, err := Decode("f", []byte(data)); got != "é\nb" || err != nil {
			t.Errorf("Decode(%q) = %q, %v", data, got, err)
		}
	}
}

func TestDecodeNamesThePlaceOfAnUnknownEncoding(t *testing.T) {
	for _, data := range []string{"a\nb\xe9", "a\nb\x00"} {
		if _, err := Decode("f", []byte(data)); err == nil || !strings.HasPrefix(err.Error(), "f:2:2: the file is not UTF-8") {
			t.Errorf("Decode(%q): %v", data, err)
		}
	}
}
