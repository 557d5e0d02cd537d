package deploy

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/lockstep-go/lockstep/migrate"
)

// Building is the kind of event that says that the user's package is being built, for the Go steps of File.
const Building migrate.EventKind = "building"

const (
	// urlVariable carries the URL to the runner, since arguments are visible to every user of a machine.
	urlVariable = "LOCKSTEP_APPLY_URL"
	// marker sets the runner's messages apart from what the user's code prints.
	marker = "\x1elockstep:"
	// stopTime is how long an interrupted runner gets to roll back before it is killed.
	stopTime = 15 * time.Second
)

// message is one line from the runner.
type message struct {
	Event *migrate.Event
	Error string
	Done  bool
}

func (t Target) applyWithSteps(ctx context.Context, file string) error {
	t.Progress(migrate.Event{Kind: Building, File: file})
	temp, err := os.MkdirTemp("", "lockstep-apply-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(temp)
	program, err := t.buildRunner(ctx, temp)
	if err != nil {
		return fmt.Errorf("%s has a Go step, and the package in %s cannot be built; nothing was applied: %w", file, t.Dir, err)
	}
	cmd, output, err := t.startRunner(ctx, program)
	if err != nil {
		return err
	}
	_ = os.RemoveAll(temp) // now, where the system allows it, in case we are killed
	last := t.relay(output)
	_ = cmd.Wait() // its last message says more than its exit status
	switch {
	case last.Done:
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case last.Error != "":
		return errors.New(Redact(last.Error))
	}
	return fmt.Errorf("the process that runs the Go steps ended early (%s); run apply again to resume", cmd.ProcessState)
}

// startRunner returns the program's standard output and error as one stream.
func (t Target) startRunner(ctx context.Context, program string) (*exec.Cmd, io.Reader, error) {
	cmd := exec.CommandContext(ctx, program)
	cmd.Env = append(os.Environ(), urlVariable+"="+t.URL)
	lifeline, errIn := cmd.StdinPipe()
	output, errOut := cmd.StdoutPipe()
	if err := errors.Join(errIn, errOut); err != nil {
		return nil, nil, err
	}
	cmd.Stderr, cmd.Cancel, cmd.WaitDelay = cmd.Stdout, lifeline.Close, stopTime
	return cmd, output, cmd.Start()
}

// relay passes on events and the user's output, and returns the runner's last message.
func (t Target) relay(output io.Reader) (last message) {
	reader := bufio.NewReader(output)
	for {
		line, err := reader.ReadString('\n')
		printed, encoded, marked := strings.Cut(strings.TrimSuffix(line, "\n"), marker)
		if printed != "" {
			fmt.Fprintln(t.Output, Redact(printed))
		}
		if m := (message{}); marked && json.Unmarshal([]byte(encoded), &m) == nil {
			if last = m; m.Event != nil {
				t.Progress(*m.Event)
			}
		}
		if err != nil {
			return last
		}
	}
}
