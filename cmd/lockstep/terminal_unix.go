//go:build unix

package main

import (
	"os"

	"golang.org/x/sys/unix"
)

// openTerminal returns the controlling terminal. It returns nil if there is
// none, and for a job in the background, which reading would stop.
func openTerminal() (in, out *os.File) {
	tty, err := os.OpenFile("/dev/tty", os.O_RDWR, 0)
	if err != nil {
		return nil, nil
	}
	own, _ := unix.Getpgid(0)
	if foreground, err := unix.IoctlGetInt(int(tty.Fd()), unix.TIOCGPGRP); err != nil || foreground != own {
		tty.Close()
		return nil, nil
	}
	return tty, tty
}
