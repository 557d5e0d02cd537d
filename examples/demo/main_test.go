package main

import (
	"regexp"
	"strings"
	"testing"
)

func TestDemoShowsTheRowsInTheirNewPlace(t *testing.T) {
	var out strings.Builder
	if err := demo(t.Context(), &out); err != nil {
		t.Fatalf("%v\n%s", err, &out)
	}
	for _, want := range []string{`extract .* -> Address`, `1 +Novak +6 +NULL`, `1 +Bolts & Nuts +1\n`, `6 +12 Mill Lane +Leeds`, `1 +3 Forge Road +Leeds`} {
		if !regexp.MustCompile(want).MatchString(out.String()) {
			t.Errorf("no %q in:\n%s", want, &out)
		}
	}
}
