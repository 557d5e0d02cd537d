package scripttest

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/lockstep-go/lockstep/internal/scratch"
)

// script is the state of one running script.
type script struct {
	*testscript.TestScript
	work     string
	server   *scratch.Server
	conns    map[string]*pgx.Conn // by URL
	cleanups []func()
	last     *migration
}

type scriptKey struct{}

func negatable(command func(s *script, neg bool, args []string)) func(*testscript.TestScript, bool, []string) {
	return func(ts *testscript.TestScript, neg bool, args []string) {
		s := ts.Value(scriptKey{}).(*script)
		s.TestScript = ts
		command(s, neg, args)
	}
}

func plain(command func(s *script, args []string)) func(*testscript.TestScript, bool, []string) {
	return negatable(func(s *script, neg bool, args []string) {
		if neg {
			s.Fatalf("this command cannot be negated")
		}
		command(s, args)
	})
}

func (s *script) close() {
	for _, cleanup := range slices.Backward(s.cleanups) {
		cleanup()
	}
}

func (s *script) usage(ok bool, usage string) {
	if !ok {
		s.Fatalf("usage: %s", usage)
	}
}

// expect puts err on stderr, and fails the script unless there is one exactly when neg is set.
func (s *script) expect(neg bool, err error) {
	stderr := s.Stderr() // which forgets the output of the command before
	switch {
	case err == nil && neg:
		s.Fatalf("it succeeded, and had to fail")
	case err != nil && neg:
		fmt.Fprintln(stderr, err)
	default:
		s.Check(err)
	}
}

// file returns the text of a file in the current folder or in $WORK.
func (s *script) file(name string) (text string, found bool) {
	for _, path := range []string{s.MkAbs(name), filepath.Join(s.work, name)} {
		if data, err := os.ReadFile(path); err == nil {
			return string(data), true
		}
	}
	return "", false
}

func (s *script) fileOrText(args []string) string {
	text := strings.Join(args, " ")
	if content, found := s.file(text); found {
		return content
	}
	if !strings.ContainsAny(text, " \t") && strings.ToUpper(text) != text {
		s.Fatalf("there is no file %s", text) // or a negated command would pass on its syntax error
	}
	return text
}

func (s *script) newDatabase() (string, error) {
	url, drop, err := s.server.NewDatabase(context.Background())
	if err == nil {
		s.cleanups = append(s.cleanups, drop)
	}
	return url, err
}

// conn returns the script's one connection to $DATABASE_URL.
func (s *script) conn() *pgx.Conn { return s.connTo(s.Getenv("DATABASE_URL")) }

func (s *script) connTo(url string) *pgx.Conn {
	if conn := s.conns[url]; conn != nil {
		return conn
	}
	config, err := pgx.ParseConfig(url)
	s.Check(err)
	config.RuntimeParams["timezone"] = "UTC"
	conn, err := pgx.ConnectConfig(context.Background(), config)
	s.Check(err)
	s.conns[url] = conn
	s.cleanups = append(s.cleanups, func() { conn.Close(context.Background()) })
	return conn
}

// lines returns the lines of text that are not blank.
func lines(text string) (found []string) {
	for line := range strings.Lines(text) {
		if line = strings.TrimSpace(line); line != "" {
			found = append(found, line)
		}
	}
	return found
}
