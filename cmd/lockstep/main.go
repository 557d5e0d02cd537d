package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/lockstep-go/lockstep/internal/deploy"
)

// status is an exit status. As an error, it ends a command that has said
// everything it has to say.
type status int

const (
	statusDone status = iota
	statusFailed
	statusUsage
	statusAnswersNeeded
)

func (s status) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

// usageError is a mistake on the command line that cobra cannot see.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func main() {
	// A run is short and its heap small, so collecting less often is a good trade.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(200)
	}
	os.Exit(int(run(os.Args[1:])))
}

func run(args []string) status {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// The first signal asks the command to stop; a second one ends the process.
	context.AfterFunc(ctx, stop)

	started := false
	root := newRoot(func() { started = true })
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)

	var exit status
	switch {
	case err == nil:
		return statusDone
	case errors.As(err, &exit):
		return exit
	case !started || errors.As(err, new(usageError)):
		fmt.Fprintf(os.Stderr, "%s\nRun '%s --help' for usage.\n", deploy.Redact(err.Error()), cmd.CommandPath())
		return statusUsage
	case ctx.Err() != nil && errors.Is(err, context.Canceled):
		fmt.Fprintln(os.Stderr, "interrupted")
	default:
		fmt.Fprintln(os.Stderr, err)
	}
	return statusFailed
}
