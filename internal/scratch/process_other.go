//go:build !unix

package scratch

import (
	"context"
	"os"
	"os/exec"
)

// owner is the current user: pg_ctl and initdb drop privileges by themselves here.
type owner struct{}

func handOver(string) (owner, error) { return owner{}, nil }

func (owner) runs(*exec.Cmd) {}

// watch returns the function that stops and removes the server.
func (c *cluster) watch() (stop func() error, err error) {
	return func() error {
		_ = c.run(context.Background(), "pg_ctl", "stop", "-m", "immediate", "-D", "data") // it may never have started
		return os.RemoveAll(c.home)
	}, nil
}
