// Bench runs Lockstep and its peers side by side, and prints ratios.
//
//	go run . [-rows N] [-structs N] [-runs N] [generate] [scale] [sql]
//
// Each figure is the median of the runs. Django is measured if python3 can import it.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"time"

	"github.com/lockstep-go/lockstep/internal/scratch"
)

// bench is what the suites share.
type bench struct {
	rows, structs, runs int
	out                 io.Writer
	dir, binary         string
	server              *scratch.Server
}

var suites = map[string]func(*bench, context.Context) error{"generate": (*bench).generate, "scale": (*bench).scale, "sql": (*bench).sql}

func main() {
	b := &bench{out: os.Stdout}
	flag.IntVar(&b.rows, "rows", 1_000_000, "rows in each migrated table")
	flag.IntVar(&b.structs, "structs", 500, "structs in the model; the scale suite takes ten times as many")
	flag.IntVar(&b.runs, "runs", 5, "runs of each measurement")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := b.run(ctx, flag.Args())
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (b *bench) run(ctx context.Context, names []string) (err error) {
	if len(names) == 0 {
		names = []string{"generate", "scale", "sql"}
	}
	if b.dir, err = os.MkdirTemp("", "lockstep-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.dir)
	b.binary = filepath.Join(b.dir, "lockstep")
	build := exec.CommandContext(ctx, "go", "build", "-o", b.binary, "./cmd/lockstep")
	build.Dir = ".."
	if output, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("building lockstep (run this from its own folder): %w\n%s", err, output)
	}
	if b.server, err = scratch.Start(ctx); err != nil {
		return err
	}
	defer b.server.Close()
	for _, name := range names {
		if suites[name] == nil {
			return fmt.Errorf("there is no suite %q; name generate, scale or sql", name)
		}
		if err := suites[name](b, ctx); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

// cost is what one run took. Memory is the peak of a process, and 0 for work that is none.
type cost struct {
	time   time.Duration
	memory int64
}

// compare runs the contenders in turn, so that they meet the same noise, and returns the median cost of each.
func (b *bench) compare(contenders ...func() (cost, error)) ([]cost, error) {
	all := make([][]cost, len(contenders))
	for range b.runs {
		for i, run := range contenders {
			c, err := run()
			if err != nil {
				return nil, err
			}
			all[i] = append(all[i], c)
		}
	}
	medians := make([]cost, len(all))
	for i, costs := range all {
		slices.SortFunc(costs, func(x, y cost) int { return int(x.time - y.time) })
		medians[i] = costs[len(costs)/2]
	}
	return medians, nil
}

func (b *bench) report(what string, of, to time.Duration) {
	fmt.Fprintf(b.out, "%-62s %7.2fx  (%v / %v)\n", what, of.Seconds()/to.Seconds(), of.Round(time.Millisecond), to.Round(time.Millisecond))
}
