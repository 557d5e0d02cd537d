package history

import (
	"regexp"
	"strings"
)

// Patch is the changed lines of Go files.
type Patch []File

// File is the changes to one file. A path is empty where the file did not exist.
type File struct {
	Old, New string
	hunks    []hunk
}

type hunk struct {
	heading        string // the line that starts the enclosing declaration
	removed, added []string
}

func parsePatch(text string) Patch {
	var patch Patch
	var file *File
	for line := range strings.Lines(text) {
		line = strings.TrimRight(line, "\r\n")
		switch {
		case strings.HasPrefix(line, "diff --git "):
			patch = append(patch, File{})
			file = &patch[len(patch)-1]
		case file == nil:
		case strings.HasPrefix(line, "@@ "):
			_, heading, _ := strings.Cut(line[2:], "@@")
			file.hunks = append(file.hunks, hunk{heading: heading})
		case len(file.hunks) > 0:
			file.hunks[len(file.hunks)-1].take(line)
		case strings.HasPrefix(line, "--- "):
			file.Old = filePath(line)
		case strings.HasPrefix(line, "+++ "):
			file.New = filePath(line)
		}
	}
	return patch
}

func filePath(line string) string {
	if name := strings.Trim(line[4:], "\t\""); name != "/dev/null" {
		return name
	}
	return ""
}

func (h *hunk) take(line string) {
	if code, ok := strings.CutPrefix(line, "-"); ok {
		h.removed = append(h.removed, code)
	} else if code, ok := strings.CutPrefix(line, "+"); ok {
		h.added = append(h.added, code)
	}
}

var structDeclaration = regexp.MustCompile(`^\s*(?:type\s+)?([\pL_][\pL\pN_]*)(?:\[.*\])?\s+struct\s*\{`)

// Structs returns the names of the structs whose declarations left the file, and of those that came.
func (f File) Structs() (gone, come []string) {
	declared := func(names, lines []string) []string {
		for _, line := range lines {
			if strings.Contains(line, "struct") {
				if m := structDeclaration.FindStringSubmatch(line); m != nil {
					names = append(names, m[1])
				}
			}
		}
		return names
	}
	for _, h := range f.hunks {
		gone, come = declared(gone, h.removed), declared(come, h.added)
	}
	return gone, come
}
