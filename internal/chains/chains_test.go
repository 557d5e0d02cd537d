package chains

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/lockstep-go/lockstep/internal/pgtest"
)

var (
	chains  = flag.Int("chains", 100, "how many chains to run")
	from    = flag.Int("from", 1, "the seed of the first chain")
	workers = flag.Int("workers", 2, "how many chains run at once")
	only    = flag.String("only", "", "the refactorings to draw from, with commas between; all if empty")
	stories = flag.String("stories", "", "a folder that gets a file for each failing chain")
)

func TestMain(m *testing.M) { pgtest.Main(m) }

// tally counts what happened.
type tally map[string]int

func (t tally) count(m *migration) {
	outcome := when(len(m.refusals) == 0, "applied") + when(len(m.refusals) > 0, "refused")
	t["migrations "+outcome]++
	if len(m.ops) > 1 {
		t["migrations with several refactorings"]++
	}
	for _, op := range m.ops {
		t["refactoring: "+op+", "+outcome]++
	}
	if len(m.refusals) > 0 {
		t["refusal: "+string(m.refusals[0])]++
	}
}

// outcome is what became of one chain.
type outcome struct {
	seed int
	err  error
	*trial
}

func TestChains(t *testing.T)        { runChains(t, blocking) }
func TestBatchedChains(t *testing.T) { runChains(t, batched) }
func TestOnlineChains(t *testing.T)  { runChains(t, online) }

func runChains(t *testing.T, way way) {
	outcomes := make(chan outcome)
	var running sync.WaitGroup
	var taken atomic.Int64
	for range *workers {
		running.Go(func() {
			w := worker{dir: t.TempDir(), way: way}
			defer w.close()
			for n := int(taken.Add(1)); n <= *chains; n = int(taken.Add(1)) {
				outcomes <- w.run(t.Context(), *from+n-1)
			}
		})
	}
	go func() { running.Wait(); close(outcomes) }()
	total, failures := tally{}, map[string][]outcome{}
	for o := range outcomes {
		for what, n := range o.tally {
			total[what] += n
		}
		if total["chains"]++; total["chains"]%1000 == 0 {
			t.Logf("%d chains, %d kinds of failure", total["chains"], len(failures))
		}
		if o.err != nil {
			failures[o.kind()] = append(failures[o.kind()], o)
			o.save(t)
		}
	}
	for _, what := range slices.Sorted(maps.Keys(total)) {
		t.Logf("%6d %s", total[what], what)
	}
	report(t, failures)
}

// report shows the shortest failure of each kind.
func report(t *testing.T, failures map[string][]outcome) {
	for _, kind := range slices.Sorted(maps.Keys(failures)) {
		alike := failures[kind]
		slices.SortFunc(alike, func(a, b outcome) int { return len(a.story) - len(b.story) })
		seeds := each(alike[:min(6, len(alike))], func(o outcome) int { return o.seed })
		t.Errorf("%d × %s; seeds %v", len(alike), kind, seeds)
		if *stories == "" {
			t.Log(alike[0].text(*chains == 1))
		}
	}
}

var particulars = regexp.MustCompile(`"[^"]*"|\S*[\pN.]\S*|\b\p{Lu}\p{Ll}*\b|(?s:\n.*)`)

// kind is the failure without its names and numbers.
func (o outcome) kind() string {
	f, ok := errors.AsType[*fault](o.err)
	if !ok {
		return o.err.Error()
	}
	words := strings.Fields(particulars.ReplaceAllString(f.detail, ""))
	return f.promise + ": " + strings.Join(words[:min(14, len(words))], " ")
}

func (o outcome) text(sql bool) string {
	return fmt.Sprintf("seed %d: %s\n-- failure --\n%v\n%s", o.seed, o.story, o.err, when(sql, "-- SQL --\n"+o.sql))
}

func (o outcome) save(t *testing.T) {
	if *stories != "" {
		if err := os.WriteFile(filepath.Join(*stories, fmt.Sprint(o.seed)), []byte(o.text(true)), 0o600); err != nil {
			t.Error(err)
		}
	}
}
