package ledger

import (
	"strings"
	"time"
	"unicode"
)

// The files and subfolders of a migration folder that have fixed names.
const (
	LockFile       = "model.lock"
	SumFile        = "atlas.sum"
	QuestionsFile  = "questions.lockstep"
	PackageFile    = "migrations_gen.go"
	AttributesFile = ".gitattributes"
	DownDir        = "down"
	PlansDir       = "plans"
)

// Version orders migrations. Lockstep's are 14-digit UTC stamps; a folder that
// was begun with another tool may have others.
type Version string

const stamp = "20060102150405"

// VersionAt returns the stamp of a time.
func VersionAt(t time.Time) Version { return Version(t.UTC().Format(stamp)) }

// Next returns the stamp of the following second. v must be a stamp.
func (v Version) Next() Version {
	t, _ := time.Parse(stamp, string(v))
	return VersionAt(t.Add(time.Second))
}

// Name is what the files of a migration are called, less their endings:
// "20261220101500_extract_address". All paths are relative to the migration
// folder, with slashes.
type Name string

// NameOf returns the name of a migration. The title may be any text.
func NameOf(v Version, title string) Name { return Name(string(v) + "_" + Slug(title)) }

// Version returns the part that Atlas takes for the version.
func (n Name) Version() Version {
	version, _, _ := strings.Cut(string(n), "_")
	return Version(version)
}

// Title returns the part after the version.
func (n Name) Title() string {
	_, title, _ := strings.Cut(string(n), "_")
	return title
}

// SQL returns the path of the file that Atlas runs.
func (n Name) SQL() string { return string(n) + ".sql" }

// Down returns the path of the file that undoes it.
func (n Name) Down() string { return DownDir + "/" + n.SQL() }

// Go returns the path of its generated Go. The ending keeps a title such as
// "add_ios" from becoming a build constraint.
func (n Name) Go() string { return string(n) + "_gen.go" }

// Plan returns the path of its statements.
func (n Name) Plan() string { return PlansDir + "/" + string(n) + ".plan" }

// Record returns the path of its Record.
func (n Name) Record() string { return PlansDir + "/" + string(n) + ".json" }

const maxSlug = 60

// Slug reduces text to lower-case letters, digits and underscores, which every
// file system, Atlas and go:embed accept. It is empty if text has none.
func Slug(text string) string {
	words := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool {
		return !unicode.IsLetter(r) && (r < '0' || r > '9')
	})
	slug := strings.Join(words, "_")
	if len(slug) > maxSlug {
		slug = strings.TrimRight(strings.ToValidUTF8(slug[:maxSlug], ""), "_")
	}
	return slug
}
