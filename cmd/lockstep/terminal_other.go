//go:build !unix

package main

import (
	"os"

	"golang.org/x/term"
)

// openTerminal returns the console, or nil. Editors on Windows start their tools
// with a hidden one, so it counts only if error messages go there too.
func openTerminal() (in, out *os.File) {
	if !term.IsTerminal(int(os.Stderr.Fd())) {
		return nil, nil
	}
	in, err := os.OpenFile("CONIN$", os.O_RDWR, 0)
	if err != nil {
		return nil, nil
	}
	if out, err = os.OpenFile("CONOUT$", os.O_RDWR, 0); err != nil {
		in.Close()
		return nil, nil
	}
	return in, out
}
