package migrations

import (
	"errors"
	"strings"
)

// SplitName takes the last word for the family name. Somebody with one name has no given name.
func SplitName(name string) (given *string, family string, err error) {
	name = strings.TrimSpace(name)
	if name == "" {
		return nil, "", errors.New("the name is empty")
	}
	space := strings.LastIndexByte(name, ' ')
	if space < 0 {
		return nil, name, nil
	}
	return new(name[:space]), name[space+1:], nil
}
