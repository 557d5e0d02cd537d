package verify

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/lockstep-go/lockstep/internal/deploy"
	"github.com/lockstep-go/lockstep/internal/ledger"
	"github.com/lockstep-go/lockstep/internal/scratch"
)

// server is where the migrations run. Its database at url goes through the folder once.
type server struct {
	url   string
	close func() error
	// withCopy calls work with a database that is at a version, as the one at url is, and may be spoiled.
	withCopy func(ctx context.Context, at ledger.Version, work func(url string) error) error
}

// tuned makes the migrations and the forecasts agree on the time zone. It also
// keeps the server from compiling queries over a few rows, whose number it overestimates.
func tuned(url string) string {
	switch url = strings.TrimSpace(url); {
	case !strings.Contains(url, "://"):
		return url + " timezone=UTC jit=off"
	case strings.Contains(url, "?"):
		return url + "&timezone=UTC&jit=off"
	}
	return url + "?timezone=UTC&jit=off"
}

func connect(ctx context.Context, url string) (*pgx.Conn, error) {
	return deploy.Connect(ctx, tuned(url))
}

func withConn(ctx context.Context, url string, work func(*pgx.Conn) error) error {
	conn, err := connect(ctx, url)
	if err != nil {
		return err
	}
	defer conn.Close(context.WithoutCancel(ctx))
	return work(conn)
}

func scratchServer(ctx context.Context) (*server, error) {
	s, err := scratch.Start(ctx)
	if err != nil {
		return nil, err
	}
	url, drop, err := s.NewDatabase(ctx)
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return &server{
		url:   url,
		close: func() error { drop(); return s.Close() },
		withCopy: func(ctx context.Context, _ ledger.Version, work func(string) error) error {
			copied, drop, err := s.CopyDatabase(ctx, url)
			if err != nil {
				return err
			}
			defer drop()
			return work(copied)
		},
	}, nil
}

// belongings lists what a database holds, less what its extensions have brought, as what to say after DROP.
const belongings = `SELECT CASE o.type WHEN 'composite type' THEN 'type' WHEN 'aggregate' THEN 'routine' WHEN 'function' THEN 'routine' ELSE o.type END, o.identity
FROM (
	SELECT tableoid, oid, oid FROM pg_namespace
	UNION ALL SELECT tableoid, oid, extnamespace FROM pg_extension
	UNION ALL SELECT tableoid, oid, relnamespace FROM pg_class WHERE relkind IN ('r', 'p', 'v', 'm', 'S', 'f', 'c')
	UNION ALL SELECT tableoid, oid, typnamespace FROM pg_type WHERE typtype IN ('e', 'd', 'r')
	UNION ALL SELECT tableoid, oid, pronamespace FROM pg_proc
	UNION ALL SELECT tableoid, oid, collnamespace FROM pg_collation
) AS all_objects (classid, objid, namespace), pg_identify_object(classid, objid, 0) AS o
WHERE objid >= 16384 AND namespace NOT IN (SELECT oid FROM pg_namespace WHERE nspname ~ '^pg_(toast_)?temp')
	AND NOT EXISTS (SELECT FROM pg_depend d WHERE (d.classid, d.objid) = (all_objects.classid, all_objects.objid) AND deptype IN ('e', 'i') AND objsubid = 0)
ORDER BY objid`

type belonging struct{ Kind, Identity string }

func listBelongings(ctx context.Context, conn *pgx.Conn) ([]belonging, error) {
	rows, _ := conn.Query(ctx, belongings)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[belonging])
}

// devServer works in the one database that it is given, which it empties after each trial and at the end.
func devServer(ctx context.Context, url string, up func(context.Context, string, ledger.Version) error) (*server, error) {
	given := map[belonging]bool{}
	if err := withConn(ctx, url, func(conn *pgx.Conn) error {
		found, err := listBelongings(ctx, conn)
		for _, b := range found {
			if given[b] = true; b.Kind != "schema" && b.Kind != "extension" {
				return fmt.Errorf("the --dev-url database is not empty: it has the %s %s; verify fills and empties that database, so name an empty one", b.Kind, b.Identity)
			}
		}
		return err
	}); err != nil {
		return nil, err
	}
	return &server{
		url:   url,
		close: func() error { return empty(context.WithoutCancel(ctx), url, given) },
		withCopy: func(ctx context.Context, at ledger.Version, work func(string) error) error {
			spoiled := work(url)
			err := empty(ctx, url, given)
			if err == nil && at != "" {
				err = up(ctx, url, at)
			}
			if err != nil {
				return err
			}
			return spoiled
		},
	}, nil
}

func empty(ctx context.Context, url string, given map[belonging]bool) error {
	return withConn(ctx, url, func(conn *pgx.Conn) error {
		found, err := listBelongings(ctx, conn)
		for _, b := range found {
			if err == nil && !given[b] {
				_, err = conn.Exec(ctx, "DROP "+b.Kind+" IF EXISTS "+b.Identity+" CASCADE")
			}
		}
		if err != nil {
			return fmt.Errorf("emptying the --dev-url database: %w", err)
		}
		return nil
	})
}
