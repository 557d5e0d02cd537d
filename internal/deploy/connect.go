package deploy

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"regexp"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
)

// connectTimeout applies where the URL sets none.
const connectTimeout = 30 * time.Second

// errURL quotes nothing: in a malformed URL, any part may belong to the password.
var errURL = errors.New("the database URL is not valid; write postgres://user:password@host:port/database?option=value, and percent-encode special characters in the password")

// Connect opens a connection by a URL or a list of keyword=value settings. Its errors hold no password.
func Connect(ctx context.Context, url string) (*pgx.Conn, error) {
	config, err := parse(url)
	if err != nil {
		return nil, err
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = connectTimeout
	}
	if config.RuntimeParams["application_name"] == "" {
		config.RuntimeParams["application_name"] = "lockstep"
	}
	return pgx.ConnectConfig(ctx, config)
}

var (
	settingName = regexp.MustCompile(`^[\w.]+$`)
	// freeText matches the options of a URL in which an @ is usual.
	freeText = regexp.MustCompile(`[?&](user|password|host|application_name|options|ssl\w+|passfile)=[^&]*`)
)

// parse also refuses what pgx would accept with part of the password taken for
// a host, a database or an option, since errors name those.
func parse(url string) (*pgx.ConnConfig, error) {
	url = strings.TrimSpace(url)
	config, err := pgx.ParseConfig(url)
	if unreadable, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("a file that the database URL names cannot be read: %w", unreadable)
	}
	if err != nil || url == "" || strings.Index(config.Host, "@") > 0 && config.Host[0] != '/' {
		return nil, errURL
	}
	if _, rest, ok := strings.Cut(url, "://"); ok && strings.HasPrefix(url, "postgres") {
		if end := strings.IndexAny(rest, "/?#"); end >= 0 && strings.Contains(freeText.ReplaceAllString(rest[end:], ""), "@") {
			return nil, errURL
		}
	}
	for name := range config.RuntimeParams {
		if !settingName.MatchString(name) {
			return nil, errURL
		}
	}
	return config, nil
}

var (
	urlPassword     = regexp.MustCompile(`(://[^\s:/]*:)\S*@`)
	settingPassword = regexp.MustCompile(`(?i)(password\s*=\s*)('(?:[^'\\]|\\.)*'|[^\s&]+)`)
)

// Redact hides the passwords of the URLs and connection settings that text quotes.
func Redact(text string) string {
	return settingPassword.ReplaceAllString(urlPassword.ReplaceAllString(text, "${1}xxxxx@"), "${1}xxxxx")
}
