package scripttest

import (
	"context"
	"io/fs"
	"os"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/internal/catalog"
	"github.com/lockstep-go/lockstep/migrate"
)

// migration is what a migrate command did.
type migration struct {
	from, to string           // versions
	before   catalog.Snapshot // schema and rows
}

func (s *script) source() migrate.Source {
	return migrate.Source{Files: os.DirFS(s.MkAbs(s.Getenv("MIGRATIONS")))}
}

func (s *script) migrate(neg bool, args []string) {
	var options []migrate.Option
	for _, flag := range args {
		s.usage(flag == "-contract" || flag == "-partly" && neg, "[!] migrate [-contract] [-partly]")
		if flag == "-contract" {
			options = append(options, migrate.Contract())
		}
	}
	s.last = &migration{from: s.version(), before: s.contents()}
	s.expect(neg, migrate.Up(context.Background(), s.conn(), s.source(), options...))
	s.last.to = s.version()
	if neg && !slices.Contains(args, "-partly") {
		s.same("a migration that stopped changed the database", s.last.before, s.contents())
	}
}

// version returns the newest that is applied. Up reports any error that Status would.
func (s *script) version() string {
	list, _ := migrate.Status(context.Background(), s.conn(), s.source())
	for _, m := range slices.Backward(list) {
		if !m.Outstanding() {
			return m.Version
		}
	}
	return "0"
}

func (s *script) reversible(args []string) {
	s.usage(len(args) == 0, "reversible")
	if s.last == nil || s.last.from == s.last.to {
		s.Fatalf("the last migrate applied nothing")
	}
	ctx, migrated := context.Background(), s.schema(s.conn())
	s.Check(migrate.Down(ctx, s.conn(), s.source(), migrate.To(s.last.from), migrate.Force()))
	s.same("down did not restore the database", s.last.before, s.contents())
	s.Check(migrate.Up(ctx, s.conn(), s.source(), migrate.To(s.last.to), migrate.Contract()))
	s.same("up after down gave another schema", migrated, s.schema(s.conn()))
}

func (s *script) settled(args []string) {
	before := s.folder()
	s.lockstep(false, append([]string{"generate"}, args...))
	for name, text := range s.folder() {
		if old, existed := before[name]; !existed || old != text {
			s.Fatalf("a second generate wrote %s:\n%s", name, text)
		}
		delete(before, name)
	}
	for name := range before {
		s.Fatalf("a second generate removed %s", name)
	}
	s.lockstep(false, append([]string{"schema"}, args...))
	url, err := s.newDatabase()
	s.Check(err)
	if _, err := s.connTo(url).Exec(context.Background(), s.ReadFile("stdout")); err != nil {
		s.Fatalf("the schema does not apply to an empty database: %v", err)
	}
	s.same("the migrated schema differs from a fresh one", s.schema(s.connTo(url)), s.schema(s.conn()))
}

// folder returns the text of every file under $MIGRATIONS.
func (s *script) folder() map[string]string {
	texts, files := map[string]string{}, s.source().Files
	s.Check(fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := fs.ReadFile(files, name)
		texts[name] = string(data)
		return err
	}))
	return texts
}

func (s *script) schema(conn *pgx.Conn) catalog.Snapshot {
	snapshot, err := catalog.Schema(context.Background(), conn)
	s.Check(err)
	return snapshot
}

func (s *script) contents() catalog.Snapshot {
	snapshot, err := catalog.Contents(context.Background(), s.conn())
	s.Check(err)
	return snapshot
}

func (s *script) same(complaint string, want, got catalog.Snapshot) {
	if difference := catalog.Compare(want, got); !difference.Empty() {
		s.Fatalf("%s\n%s", complaint, difference)
	}
}
