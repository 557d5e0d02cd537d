package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// measure runs a program to its end. Peak memory is known where /proc is.
func measure(ctx context.Context, dir string, env []string, program string, args ...string) (cost, error) {
	var output strings.Builder
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = dir, append(os.Environ(), env...), &output, &output
	start := time.Now()
	if err := cmd.Start(); err != nil {
		return cost{}, err
	}
	done, peak := make(chan struct{}), make(chan int64)
	go func() { peak <- watch(cmd.Process.Pid, done) }()
	err := cmd.Wait()
	c := cost{time: time.Since(start)}
	close(done)
	if c.memory = <-peak; err != nil {
		return c, fmt.Errorf("%s %s: %w\n%.2000s", filepath.Base(program), strings.Join(args, " "), err, &output)
	}
	return c, nil
}

// watch samples a process's own high-water mark. The one that wait returns starts at its parent's.
func watch(pid int, done <-chan struct{}) (peak int64) {
	for tick := time.Tick(5 * time.Millisecond); ; {
		status, _ := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/status")
		if _, rest, ok := strings.Cut(string(status), "VmHWM:"); ok {
			kilobytes, _ := strconv.ParseInt(strings.Fields(rest)[0], 10, 64)
			peak = max(peak, kilobytes<<10)
		}
		select {
		case <-done:
			return peak
		case <-tick:
		}
	}
}

func write(dir, name, text string) error {
	path := filepath.Join(dir, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	return os.WriteFile(path, []byte(text), 0o644)
}

// inCopy runs do in a copy of dir, which leaves dir as it is for the next run.
func inCopy(dir string, do func(dir string) (cost, error)) (cost, error) {
	twin := dir + "-run"
	defer os.RemoveAll(twin)
	if err := os.CopyFS(twin, os.DirFS(dir)); err != nil {
		return cost{}, err
	}
	return do(twin)
}
