//go:build unix

package scratch

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
)

// owner is the user that a server runs as. The zero value is the current one.
type owner struct{ credential *syscall.Credential }

// handOver gives home to an unprivileged user if we are root, as whom PostgreSQL refuses to run.
func handOver(home string) (owner, error) {
	if os.Geteuid() != 0 {
		return owner{}, nil
	}
	uid, gid := 65534, 65534
	if nobody, err := user.Lookup("nobody"); err == nil {
		u, errU := strconv.Atoi(nobody.Uid)
		g, errG := strconv.Atoi(nobody.Gid)
		if errU == nil && errG == nil {
			uid, gid = u, g
		}
	}
	return owner{&syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}}, os.Chown(home, uid, gid)
}

// runs makes cmd run as the owner, in a session of its own, where signals meant for our process group do not reach it.
func (o owner) runs(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: o.credential, Setsid: true}
}

// watchdog waits for the end of its input, which comes when we close the pipe or die.
// It tries again because a server may be just starting at that moment.
const watchdog = `read -r _
for try in 1 2 3 4 5; do
	"$1" stop -m immediate -D "$2/data"
	rm -rf "$2" && exit
	sleep 1
done
exit 1`

// watch arranges for the server to be stopped and removed when stop is called or this process ends.
func (c *cluster) watch() (stop func() error, err error) {
	cmd := exec.Command("/bin/sh", "-c", watchdog, "lockstep-watchdog", filepath.Join(c.bin, "pg_ctl"), c.home)
	cmd.Dir, cmd.Env = "/", []string{"PATH=/usr/bin:/bin:" + os.Getenv("PATH")}
	c.owner.runs(cmd)
	lifeline, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, fmt.Errorf("starting the scratch server's watchdog: %w", err)
	}
	return func() error {
		if err := errors.Join(lifeline.Close(), cmd.Wait()); err != nil {
			return os.RemoveAll(c.home) // the owner may lack the right to remove the folder itself
		}
		return nil
	}, nil
}
