package scratch

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
)

// URLVariable is the environment variable that names a server to use.
const URLVariable = "LOCKSTEP_DEV_URL"

// Server is a running PostgreSQL server. It is safe for concurrent use.
type Server struct {
	url  string
	stop func() error // nil for a server that is not ours
}

// Start finds or starts a server. The context bounds the start, not the server's life.
func Start(ctx context.Context) (*Server, error) {
	if given := os.Getenv(URLVariable); given != "" {
		server, err := Open(ctx, given)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", URLVariable, err)
		}
		return server, nil
	}
	bin, err := findBinaries()
	switch {
	case err != nil:
		return nil, err
	case bin == "":
		return startDownloaded()
	}
	return startInstalled(ctx, bin)
}

// Open uses a server that is already running. The database that serverURL names is never changed.
func Open(ctx context.Context, serverURL string) (*Server, error) {
	server := &Server{url: serverURL}
	if err := server.exec(ctx, "SELECT"); err != nil {
		return nil, err
	}
	return server, nil
}

// URL returns the address of the server, in the form that LOCKSTEP_DEV_URL takes.
func (s *Server) URL() string { return s.url }

// NewDatabase creates an empty database. Drop removes it, and ends its sessions.
func (s *Server) NewDatabase(ctx context.Context) (url string, drop func(), err error) {
	return s.create(ctx, "template0")
}

// CopyDatabase is NewDatabase for a copy of the one at original, to which nobody may be connected.
func (s *Server) CopyDatabase(ctx context.Context, original string) (url string, drop func(), err error) {
	config, err := pgx.ParseConfig(original)
	if err != nil {
		return "", nil, errors.New("the URL of the database to copy is not valid")
	}
	return s.create(ctx, config.Database)
}

func (s *Server) create(ctx context.Context, template string) (url string, drop func(), err error) {
	name := "lockstep_scratch_" + strings.ToLower(rand.Text()[:16])
	if err := s.exec(ctx, "CREATE DATABASE "+name+" TEMPLATE "+pgx.Identifier{template}.Sanitize()); err != nil {
		return "", nil, fmt.Errorf("creating a scratch database: %w", err)
	}
	drop = func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Minute)
		defer cancel()
		_ = s.exec(ctx, "DROP DATABASE IF EXISTS "+name+" WITH (FORCE)") // the server may be gone already
	}
	return withDatabase(s.url, name), drop, nil
}

// Close stops and removes a private server, and leaves any other as it is.
func (s *Server) Close() error {
	if s.stop == nil {
		return nil
	}
	return s.stop()
}

func (s *Server) exec(ctx context.Context, sql string) error {
	config, err := pgx.ParseConfig(s.url)
	if err != nil {
		// pgx's message may quote a password that it could not recognize as one.
		return errors.New("the URL is not valid; write postgres://user:password@host:port/database, with special characters percent-encoded")
	}
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	_, err = conn.Exec(ctx, sql)
	return err
}

// withDatabase points a URL, or a list of keyword=value settings, at another database.
func withDatabase(address, name string) string {
	u, err := url.Parse(address)
	if err != nil || u.Scheme != "postgres" && u.Scheme != "postgresql" {
		return address + " dbname=" + name
	}
	u.Path, u.RawPath = "/"+name, ""
	if query := u.Query(); query.Has("dbname") || query.Has("database") {
		query.Del("dbname")
		query.Del("database")
		u.RawQuery = strings.ReplaceAll(query.Encode(), "+", "%20")
	}
	return u.String()
}
