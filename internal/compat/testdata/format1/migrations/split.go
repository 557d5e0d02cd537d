package migrations

import "strings"

// SplitName cuts a name at its first space.
func SplitName(name string) (given, family string, err error) {
	given, family, _ = strings.Cut(name, " ")
	return given, family, nil
}
