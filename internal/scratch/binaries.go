package scratch

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
)

// usualPlaces are where packages put server binaries without adding them to PATH.
var usualPlaces = []string{
	"/usr/lib/postgresql/*/bin",
	"/usr/pgsql-*/bin",
	"/opt/homebrew/opt/postgresql*/bin",
	"/usr/local/opt/postgresql*/bin",
	"/home/linuxbrew/.linuxbrew/opt/postgresql*/bin",
	"/Applications/Postgres.app/Contents/Versions/*/bin",
	"/usr/local/pgsql/bin",
}

// findBinaries returns the folder of an installed server, or "" if there is none.
func findBinaries() (string, error) {
	if bin := os.Getenv("PG_BIN"); bin != "" {
		if !hasServer(bin) {
			return "", fmt.Errorf("PG_BIN: %s does not hold initdb, pg_ctl and postgres; name a server's bin folder, or unset it", bin)
		}
		return filepath.Abs(bin)
	}
	folders := filepath.SplitList(os.Getenv("PATH"))
	for _, pattern := range usualPlaces {
		found, _ := filepath.Glob(pattern)
		slices.SortFunc(found, func(a, b string) int { return cmp.Compare(majorVersion(b), majorVersion(a)) })
		folders = append(folders, found...)
	}
	if i := slices.IndexFunc(folders, func(f string) bool { return filepath.IsAbs(f) && hasServer(f) }); i >= 0 {
		return folders[i], nil
	}
	return "", nil
}

// hasServer asks for all three programs because client-only packages ship some of them.
func hasServer(bin string) bool {
	for _, program := range []string{"initdb", "pg_ctl", "postgres"} {
		if _, err := exec.LookPath(filepath.Join(bin, program)); err != nil {
			return false
		}
	}
	return true
}

var digits = regexp.MustCompile(`\d+`)

func majorVersion(bin string) int {
	version, _ := strconv.Atoi(digits.FindString(bin))
	return version
}
