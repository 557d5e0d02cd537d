package main

import (
	"strings"
	"testing"
)

// TestEverySuiteRuns is small and times nothing. It shows that the contenders still do the same work, which the suites check.
func TestEverySuiteRuns(t *testing.T) {
	var out strings.Builder
	if err := (&bench{rows: 100, structs: 10, runs: 1, out: &out}).run(t.Context(), nil); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"Atlas's migrate diff / Lockstep", "20 earlier migrations", "remap: Lockstep"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %q in:\n%s", want, &out)
		}
	}
}
